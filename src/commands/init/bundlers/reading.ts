// Collects what carries over from a bundler's config, and a sentence for each thing that does not.

import { isAbsolute, relative, resolve } from 'node:path'
import { isInside, isRelative, withForwardSlashes } from '../../../base/file-names.ts'
import { toList } from '../../../base/lists.ts'
import { compiledName } from '../existing-assets.ts'
import { type Fields, Unknown, unknownsIn, type Value, valueAt } from '../static-values.ts'
import type { Survey } from '../survey.ts'

const SCRIPT_ENDINGS = ['', '.js', '.ts', '.jsx', '.tsx', '.mjs', '.coffee']
const ENDINGS = [...SCRIPT_ENDINGS, ...SCRIPT_ENDINGS.slice(1).map((ending) => `/index${ending}`)]

/** Paths are relative to the project. */
export class Reading {
  /** The files of each bundle: paths that start with `./`, and names in packages. */
  readonly bundles: Record<string, string[]> = {}
  readonly paths: string[] = []
  readonly alias: Record<string, string | false> = {}
  readonly sassLoadPaths: string[] = []
  readonly define: Record<string, string | number | boolean> = {}
  /** Further keys of our config. */
  readonly settings: Record<string, unknown> = {}
  /** The URL of the output, unless that is the site's root, and its folder. */
  output: { prefix: string; folder?: string } | undefined
  /** The entries of a page get one instance of a module that they both import. */
  sharesModules = false
  readonly notCarried = new Set<string>()
  readonly survey: Survey

  constructor(survey: Survey) {
    this.survey = survey
  }

  /** The keys of our config, apart from the load path, the bundles and the output. */
  config(): [string, unknown][] {
    const { alias, define, sassLoadPaths } = this
    const filled = Object.entries({ alias, define }).filter(([, pairs]) => Object.keys(pairs).length > 0)
    const sass = sassLoadPaths.length > 0 ? { sass: { loadPaths: [...new Set(sassLoadPaths)] } } : {}
    return [...filled, ...Object.entries({ ...sass, ...this.settings })]
  }

  /** Removes a setting from the config, so that `reportRest` finds only those that nothing has read. */
  take(config: Fields, path: string): Value {
    const [, parent, key = ''] = /^(?:(.*)\.)?(.*)$/.exec(path) ?? []
    const owner = parent ? valueAt(config, parent) : config
    if (!(owner instanceof Map)) return undefined
    const value = owner.get(key)
    owner.delete(key)
    return value
  }

  /** The texts in a setting, which may be one or a list. */
  texts(label: string, value: Value): string[] {
    this.skip(
      label,
      toList(value).filter((item) => item && typeof item !== 'string'),
    )
    return toList(value).filter((item) => typeof item === 'string')
  }

  /** The pairs of a setting that is an object. */
  pairs(label: string, value: Value): [string, Value][] {
    if (!(value instanceof Map)) {
      this.skip(label, toList(value))
      return []
    }
    this.skip(
      label,
      [...value].flatMap(([key, item]) => (key.startsWith('...') ? [item] : [])),
    )
    return [...value].filter(([key]) => !key.startsWith('...'))
  }

  /** Reports values that do not carry over. */
  skip(label: string, values: Value[], advice = ''): void {
    for (const value of values) {
      const [unknown] = unknownsIn(value)
      this.notCarried.add((unknown ? `${label}: could not work out ${unknown}` : label) + advice)
    }
  }

  /** Reports each setting that is left, except for those that have no meaning here. `groups` are reported key by key. */
  reportRest(config: Fields, groups: RegExp, needless: RegExp, parent = ''): void {
    for (const [key, value] of this.pairs(parent || 'more settings', config)) {
      const path = parent ? `${parent}.${key}` : key
      if (value === undefined || needless.test(path)) continue
      if (!groups.test(path)) this.notCarried.add(path)
      else if (value instanceof Map) this.reportRest(value, groups, needless, path)
      else this.skip(path, [value])
    }
  }

  inProject(path: string, base = ''): string {
    return withForwardSlashes(relative(this.survey.root, resolve(this.survey.root, base, path))) || '.'
  }

  /** An entry's scripts become `name.js`, and its stylesheets `name.css`. `base` is where relative paths start. */
  addEntry(name: string, requests: string[], base: string): void {
    for (const request of requests) {
      const isPath = isRelative(request) || isAbsolute(request)
      const path = this.inProject(request, base)
      const file = ENDINGS.map((ending) => path + ending).find((candidate) => this.survey.hasFile(candidate))
      if (/(hot-middleware|dev-server|^webpack\/hot|^react-hot-loader)\b/.test(request)) continue
      if (isPath && !file) this.notCarried.add(`the entry ${path}: there is no such file`)
      else if (isPath && !compiledName(file ?? ''))
        this.notCarried.add(`the entry ${file}: it is no script or stylesheet. Name its files in bundles or static`)
      else {
        const bundle = name + (compiledName(file ?? request)?.endsWith('.css') ? '.css' : '.js')
        this.bundles[bundle] = [...(this.bundles[bundle] ?? []), isPath ? `./${file}` : request]
      }
    }
  }

  addAlias(key: string, target: Value): void {
    if (target === false) this.alias[key] = false
    else if (typeof target !== 'string') this.skip(`the alias ${key}`, [target])
    else if (isAbsolute(target) && isInside(target, resolve(this.survey.root, 'node_modules')))
      this.alias[key] = this.inProject(target).slice('node_modules/'.length)
    else if (isAbsolute(target) || isRelative(target))
      this.alias[key] = this.inProject(target).replace(/^(?!\.\.?(\/|$))/, './')
    else this.alias[key] = target
  }

  /** Both bundlers take a string for code. Our `define` does so only for JSON. */
  addConstants(label: string, constants: Value): void {
    for (const [key, value] of this.pairs(label, constants)) {
      if (key === 'process.env.NODE_ENV') continue
      const isJson = typeof value === 'string' && /^("([^"\\]|\\.)*"|true|false|null)$/.test(value)
      if (isJson || typeof value === 'number' || typeof value === 'boolean') this.define[key] = value
      else if (typeof value === 'string' && /^\d+(\.\d+)?$/.test(value)) this.define[key] = Number(value)
      else this.skip(`${label}'s ${key}`, [value], '. Set it under define in the config')
    }
  }

  addSassOptions(label: string, options: Value): void {
    for (const [key, value] of this.pairs(label, options)) {
      if (key === 'loadPaths' || key === 'includePaths') {
        const folders = this.texts(`${label}.${key}`, value).map((folder) => this.inProject(folder))
        this.sassLoadPaths.push(...folders.filter((folder) => folder !== 'node_modules'))
      } else if (!/^(api|quietDeps|style|outputStyle|sourceMap\w*|silenceDeprecations|charset)$/.test(key))
        this.notCarried.add(`${label}.${key}`)
    }
  }

  setOutput(label: string, url: Value, folder: string | undefined): void {
    const [, host, prefix] = /^((?:https?:)?\/\/[^/]+)?(\/.*?)?\/?$/.exec(this.texts(label, url)[0] ?? '') ?? []
    if (host) this.settings.host = host
    if (prefix && prefix !== '/') this.output = { prefix, folder }
  }

  /** Reports a plugin by its package, with `advice` for the ones that it knows. Empty advice means that none is needed. */
  reportPlugin(plugin: Value, advice: [RegExp, string][], otherwise: string): void {
    if (!plugin) return
    if (!(plugin instanceof Unknown && plugin.name)) {
      this.skip('a plugin', [plugin])
      return
    }
    const { name, place } = plugin
    const text = advice.find(([pattern]) => pattern.test(name))?.[1] ?? otherwise
    if (text) this.notCarried.add(`${name} (${place}): ${text}`)
  }
}
