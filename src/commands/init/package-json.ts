import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { applyEdits, modify } from 'jsonc-parser'
import { isRecord } from '../../../helpers/manifest.ts'
import { decode } from '../../base/decode.ts'
import { AssetError, messageOf } from '../../base/errors.ts'
import { dependencyNames } from '../../base/packages.ts'
import { readIfThere } from '../../release/manifest-file.ts'

const SECTIONS = ['engines', 'scripts', 'dependencies', 'devDependencies'] as const
type Section = (typeof SECTIONS)[number]

const EMPTY = '{\n  "private": true,\n  "type": "module"\n}\n'
const NPM_PLACEHOLDER = 'echo "Error: no test specified" && exit 1'

/** A folder's package.json, which need not exist. It is edited as text, so that it keeps its formatting. */
export class PackageJson {
  readonly fields: Record<string, unknown>
  readonly #path: string
  readonly #text: string

  constructor(folder: string) {
    this.#path = join(folder, 'package.json')
    const bytes = readIfThere(this.#path) ?? Buffer.from(EMPTY)
    const decoded = decode(bytes, 'package.json')
    this.fields = parse(decoded)
    // npm reads no UTF-16, which PowerShell's ">" writes, so such a file is saved as UTF-8.
    this.#text = bytes.includes(0) ? decoded : bytes.toString()
  }

  /** The names of all packages that it depends on, for development too. */
  get dependencies(): string[] {
    return dependencyNames(this.fields)
  }

  needsInProduction(name: string): boolean {
    return name in this.#section('dependencies')
  }

  specifierOf(name: string): string | undefined {
    const specifier = this.#section('dependencies')[name] ?? this.#section('devDependencies')[name]
    return typeof specifier === 'string' ? specifier : undefined
  }

  /** Saves the entries that it lacks. Returns whether there were any. */
  add(entries: Record<Section, Record<string, string>>): boolean {
    const indent = /^[ \t]+/m.exec(this.#text)?.[0] ?? '  '
    const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent[0] === ' ' ? indent.length : 4 }
    const mark = this.#text.startsWith('\ufeff') ? '\ufeff' : ''
    let text = this.#text.slice(mark.length)
    for (const section of SECTIONS) {
      const keys = Object.keys(entries[section])
      for (const key of section === 'scripts' ? keys : keys.sort()) {
        if (this.#has(section, key)) continue
        text = applyEdits(text, modify(text, [section, key], entries[section][key], { formattingOptions }))
      }
    }
    if (mark + text === this.#text) return false
    writeFileSync(this.#path, mark + text)
    return true
  }

  #has(section: Section, key: string): boolean {
    if (section === 'engines') return 'engines' in this.fields
    if (section !== 'scripts') return this.dependencies.includes(key)
    const script = this.#section('scripts')[key]
    return script !== undefined && script !== NPM_PLACEHOLDER
  }

  #section(name: Section): Record<string, unknown> {
    const section = this.fields[name]
    return isRecord(section) ? section : {}
  }
}

function parse(text: string): Record<string, unknown> {
  try {
    const fields: unknown = JSON.parse(text)
    if (!isRecord(fields)) throw new Error('It must hold an object.')
    for (const name of ['scripts', 'dependencies', 'devDependencies']) {
      if (name in fields && !isRecord(fields[name])) throw new Error(`"${name}" must be an object.`)
    }
    return fields
  } catch (error) {
    throw new AssetError('package.json is not valid', { hint: messageOf(error) })
  }
}
