import type { Context, Plugin, Source } from '../api/plugin.ts'
import { attempt, locationAt } from '../base/errors.ts'
import { dependencyNames } from '../base/packages.ts'
import { compileTemplate } from './eta.ts'
import { splitTags } from './template-tags.ts'

// ES5, so that it needs no lowering for any target.
const RUNTIME =
  'var __out = "", __text = function (value) { return value == null ? "" : String(value) }, ' +
  '__escape = function (value) { return __text(value).replace(/[&<>"\']/g, ' +
  'function (mark) { return "&#" + mark.charCodeAt(0) + ";" }) };'

/** Templates for the browser: each becomes a function on `JST`, under its logical name without the extension. */
export function jst(): Plugin {
  return {
    name: 'jst',
    cacheKey: 1,
    compilers: { '.jst.eta': { to: '.js', compile: fromEta }, '.jst.ejs': { to: '.js', compile: fromEjs } },
  }
}

async function fromEta({ name, code }: Source, context: Context): Promise<string> {
  const { Eta } = await import('eta')
  const engine = new Eta({ debug: true })
  compileTemplate(engine, code, context)
  const statements = engine.parse(code).map((piece) => {
    // Eta has escaped text for single quotes.
    if (typeof piece === 'string') return `__out += '${piece}';${piece.includes('\\n') ? '\n' : ''}`
    return statement(piece.t === 'e' ? undefined : piece.t === 'i', piece.val)
  })
  const include = 'function include(name, data) { return JST[name](Object.assign({}, it, data)) }'
  return register(name, `${/\binclude\b/.test(code) ? include : ''}${statements.join('')}`)
}

/** As in Sprockets and Underscore, `<%-` escapes and `<%=` does not. Node's EJS has them the other way round. */
function fromEjs({ name, path, code }: Source, context: Context): string {
  const pieces = splitTags(code, context)
  const unescaped = pieces.find(({ mark }) => mark === '=')
  if (unescaped && usesNodeEjs(context)) {
    const { line, column } = locationAt('', code, unescaped.offset)
    context.warn({
      message: `"<%=" does not escape HTML in a .jst.ejs file, though it does in this project's EJS`,
      location: { file: path, line, column, length: 3 },
      hint: 'Write <%- value %> to escape a value, and <% print(html) %> for HTML that you trust.',
    })
  }
  const statements = pieces.map(({ mark, text }) => {
    // Lines stay where they were, for errors and source maps.
    const lines = text.replace(/[^\n]/g, '')
    if (mark === 'text') return `__out += ${JSON.stringify(text)};${lines}`
    return mark === '#' ? lines : statement(mark === '' ? undefined : mark === '-', text)
  })
  const print = 'var obj = it; function print() { __out += Array.prototype.join.call(arguments, "") }'
  return register(name, `${print} with (it) { ${statements.join('')} }`)
}

function usesNodeEjs(context: Context): boolean {
  const listed = dependencyNames(
    attempt(() => ({ ...JSON.parse(context.read('package.json', { source: false })) })) ?? {},
  )
  return ['ejs', 'mincer', 'connect-assets'].some((name) => listed.includes(name))
}

/** Code to run or, when `escaped` is given, a value to write. */
function statement(escaped: boolean | undefined, code: string): string {
  const closed = /\/\/[^\n]*$/.test(code) ? `${code}\n` : code
  if (escaped !== undefined) return `__out += ${escaped ? '__escape' : '__text'}(${closed.replace(/;\s*$/, '')});`
  return /[{:,(]\s*$/.test(code) ? closed : `${closed};`
}

function register(name: string, body: string): string {
  const key = JSON.stringify(name.replace(/\.js$/, ''))
  return `(window.JST = window.JST || {})[${key}] = function (it) { it = it || {}; ${RUNTIME} ${body}\nreturn __out };\n`
}
