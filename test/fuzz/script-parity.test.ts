import fc from 'fast-check'
import { expect, test } from 'vitest'
import { project, runScripts } from '../support/project.ts'

const NAMES = [...'abcdefghijklmnopqrstuvwx']

// Each takes a name that may be shared between files, and one that only this statement has.
const STATEMENTS = [
  (x) => `var ${x} = typeof ${x}`,
  (x, own) => `let ${x} = '${own}'`,
  (x, own) => `const { ${x}, ...${own} } = { ${x}: 1, rest: 2 }; log(${own}.rest)`,
  (x, own) => `function ${x}() { return '${own}' } log(${x}())`,
  (x) => `class ${x} { #n = 1; static s = 2; get n() { return this.#n } } log(new ${x}().n + ${x}.s)`,
  (x) => `if (log) { function ${x}() {} }`,
  (x) => `for (var ${x} of [1, 2]) log(${x})`,
  (x) => `log(typeof ${x})`,
  (x) => `log('${x}' in window)`,
  (x) => `try { log(typeof [${x}][0]) } catch (error) { log(error.name) }`,
  (x, own) => `try { ${x} = '${own}' } catch (error) { log('refused') }`,
  (x, own) => `window.${x} = '${own}'`,
  (x, own) => `log(${own}()); function ${own}() { return typeof ${x} }`,
  (x, own) => `window.${own} = { run() { log(typeof ${x}) } }; ${own}.run()`,
  (x) => `;(function (root, run) { run(typeof root.${x}) })(this, (type) => log(type + typeof ${x}))`,
  (x) => `;(function () { var ${x} = { n: 1 }; log(${x}?.n ?? 2) })()`,
  (x, own) => `;(window.later ||= []).push(() => log('${own}' + typeof ${x}))`,
  (_, own) => `async function ${own}() { log('${own}') } ${own}()`,
  () => 'log((function () { return this === undefined })())',
  (x, own) => `let ${x} = 1; function ${own}() { log(${x}) } (window.later ||= []).push(${own})`,
  (x) => `;(window.later ||= []).unshift(() => { try { ${x} = 2 } catch (error) {} })`,
  () => 'log(this === window)',
]
const STARTS = ['', '', '', '#!/bin/node\n', '/*! Licence */\n', '--> old\n', '\ufeff', '0, (log)("first")\n']
const ENDS = ['', ';', '\n', ' // note', '\n//# sourceMappingURL=gone.map', '\nif (!log) log(0)', '\n<!-- old']

const file = fc.record({
  start: fc.constantFrom(...STARTS),
  strict: fc.constantFrom(true, ...Array(11).fill(false)),
  statements: fc.array(fc.tuple(fc.constantFrom(...STATEMENTS), fc.constantFrom(...NAMES)), { maxLength: 4 }),
  end: fc.constantFrom(...ENDS),
})
const scripts = fc
  .tuple(fc.array(file, { minLength: 2, maxLength: 4 }), fc.constantFrom(true, false, false, false))
  .map(([files, allStrict]) =>
    files.map(({ start, strict, statements, end }, index) => {
      const body = statements.map(([write, name], place) => write(name, `own${index}${place}`)).join('\n')
      return `${start}${strict || allStrict ? '"use strict"\n' : ''}${body}${end}`
    }),
  )

/** What the scripts log, and what a page that comes after them can see. */
function effects(sources) {
  const page = `window.later?.forEach((run) => run()); log([${NAMES.map((name) => `typeof ${name}`)}].join())`
  try {
    const { logged, window } = runScripts([...sources, page])
    return { logged, globals: Object.keys(window).sort() }
  } catch (error) {
    return { thrown: error.message }
  }
}

test.each([{ minify: 'oxc' }, { minify: 'terser' }, { minify: 'oxc', targets: 'es2015' }])(
  'with %j, a bundle has the effects of its scripts, or the build says why not',
  async (options) => {
    const working = fc.sample(scripts, { seed: 3, numRuns: 150 }).filter((sources) => !effects(sources).thrown)
    let compared = 0
    for (const sources of working) {
      const files = Object.fromEntries(sources.map((source, index) => [`assets/${index}.js`, source]))
      const app = project(files, { bundles: { 'app.js': '*.js' }, compress: false, ...options })
      const problems = await app.write({ cache: false }).then(
        ({ warnings }) => warnings,
        (error) => [error.problem ?? error],
      )
      const input = sources.join('\n-----\n')
      for (const { message } of problems) expect(message, input).toMatch(/declared in both|declares it|sloppy mode/)
      if (problems.length > 0) continue
      expect(effects([app.read('app.js')]), input).toEqual(effects(sources))
      compared++
    }
    expect(compared).toBeGreaterThan(90)
  },
)
