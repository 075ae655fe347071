import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, dirname, join, relative, resolve } from 'node:path'
import { Eta } from 'eta'
import fastGlob from 'fast-glob'
import { applyEdits, modify } from 'jsonc-parser'
import { isRecord } from '../../helpers/manifest.ts'
import { decode } from '../base/decode.ts'
import { AssetError, messageOf } from '../base/errors.ts'
import { isInside } from '../base/file-names.ts'
import { packageFolder, shipped } from '../base/shipped.ts'
import { findConfigFile } from '../config/find.ts'
import { loadConfig } from '../config/load.ts'

export interface InitResult {
  created: string[]
  updated: string[]
  /** What is left for the user to do. */
  next: string
}

type Sections = Record<string, Record<string, string>>

/** Adds the files that a project lacks, or a complete app if the folder has no code. Never replaces a file. */
export async function init(options: { root?: string; config?: string }): Promise<InitResult> {
  const root = resolve(options.root ?? '')
  mkdirSync(root, { recursive: true })
  const manifest = readPackage(root)
  const isNew = !holdsScripts(root) && !manifest.value.dependencies?.['@fastify/view']
  const isConfigured = findConfigFile({ ...options, root }) !== undefined
  const { outDir } = await loadConfig({ ...options, root })
  const result: InitResult = { created: [], updated: [], next: '' }
  const eta = new Eta({ autoEscape: false, autoTrim: false, tags: ['[[', ']]'] })
  const render = (name: string, data: object = {}): string => eta.renderString(shipped(`views/init/${name}.eta`), data)

  const create = (name: string): void => {
    if (existsSync(join(root, name))) return
    mkdirSync(dirname(join(root, name)), { recursive: true })
    writeFileSync(join(root, name), render(basename(name)), { flag: 'wx' })
    result.created.push(name)
  }
  const note = (name: string, existed: boolean): void => void result[existed ? 'updated' : 'created'].push(name)

  if (!isConfigured) {
    const present = existsSync(join(root, 'assets')) ? readdirSync(join(root, 'assets')) : []
    create('assets.config.mjs')
    if (!present.some((name) => /^app\.([cm]?[jt]s|coffee|es6)/.test(name))) create('assets/app.js')
    if (!present.some((name) => /^app\.(s?css|sass|less)/.test(name))) create('assets/app.scss')
  }
  if (isNew) for (const name of ['server.mjs', 'views/home.eta']) create(name)

  const ignored = ['node_modules', ...(isInside(outDir, root) ? [relative(root, outDir).replaceAll('\\', '/')] : [])]
  const hadIgnore = existsSync(join(root, '.gitignore'))
  if (addIgnoreLines(join(root, '.gitignore'), ignored)) note('.gitignore', hadIgnore)

  const text = withEntries(manifest.text, manifest.value, wantedEntries(root, isNew))
  if (text !== manifest.text) {
    note('package.json', existsSync(join(root, 'package.json')))
    writeFileSync(join(root, 'package.json'), text)
  }
  const needed = ['fastify-assets', ...(isNew ? ['fastify', '@fastify/view', 'eta'] : [])]
  const install = needed.some((name) => !existsSync(join(root, 'node_modules', name)))
  const isModule = manifest.value.type?.toString() === 'module'
  return { ...result, next: render('next.txt', { isNew, install, isModule }).trim() }
}

function wantedEntries(root: string, isNew: boolean): Sections {
  const scripts = { 'assets:write': 'assets write', 'assets:clean': 'assets clean' }
  const own = { 'fastify-assets': `file:${relative(root, packageFolder()).replaceAll('\\', '/')}` }
  const dependencies = isInside(packageFolder(), root) ? {} : own
  if (!isNew) return { scripts, dependencies }
  return {
    scripts: { dev: 'node --watch server.mjs', start: 'assets write && node server.mjs --production', ...scripts },
    dependencies: { '@fastify/view': '^12.0.0', eta: '^4.0.0', fastify: '^5.0.0', ...dependencies },
  }
}

function holdsScripts(root: string): boolean {
  const ignore = ['**/node_modules/**', '**/assets/**', '**/assets.config.*']
  return fastGlob.sync('**/*.{js,cjs,mjs,ts,cts,mts}', { cwd: root, deep: 3, ignore }).length > 0
}

function readPackage(root: string): { text: string; value: Partial<Sections> } {
  const path = join(root, 'package.json')
  const text = existsSync(path) ? readFileSync(path, 'utf8') : '{\n  "private": true,\n  "type": "module"\n}\n'
  try {
    const value: unknown = JSON.parse(text.replace(/^\ufeff/, ''))
    if (isRecord(value)) return { text, value: value as Sections }
    throw new Error('It must hold an object.')
  } catch (error) {
    throw new AssetError('package.json is not valid JSON', { hint: messageOf(error) })
  }
}

/** Edits the JSON as text, so that the file keeps its formatting. */
function withEntries(text: string, present: Partial<Sections>, wanted: Sections): string {
  const indent = /^[ \t]+/m.exec(text)?.[0] ?? '  '
  const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent[0] === ' ' ? indent.length : 4 }
  const mark = text.startsWith('\ufeff') ? '\ufeff' : ''
  let edited = text.slice(mark.length)
  for (const [section, entries] of Object.entries(wanted)) {
    for (const [key, value] of Object.entries(entries)) {
      if (key in (present[section] ?? {}) || (section === 'dependencies' && present.devDependencies?.[key])) continue
      edited = applyEdits(edited, modify(edited, [section, key], value, { formattingOptions }))
    }
  }
  return mark + edited
}

function addIgnoreLines(path: string, folders: string[]): boolean {
  const bytes = existsSync(path) ? readFileSync(path) : Buffer.alloc(0)
  const text = decode(bytes, '.gitignore', 'windows-1252')
  const known = text.split('\n').map((line) => line.trim().replace(/^\/|\/$/g, ''))
  const lines = folders.filter((folder) => !known.includes(folder)).map((folder) => `${folder}/`)
  if (lines.length === 0) return false
  appendFileSync(
    path,
    [...(/(^|\n)$/.test(text) ? [] : ['']), ...lines, ''].join(bytes.includes('\r\n') ? '\r\n' : '\n'),
  )
  return true
}
