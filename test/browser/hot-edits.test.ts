// Random edits to an app of modules. After each one, the open page must be the same as a freshly loaded one.

import { isDeepStrictEqual } from 'node:util'
import { expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { openPage, poll } from '../support/hot.ts'
import { seeded } from '../support/random.ts'

const visit = useBrowser()
const EDITS = 30
const ROOT = 'assets/l/view0.js'

// An app has three kinds of files. A view shows something, and may accept updates. A library only exports. A stylesheet
// sets a property of its own, and may set one that shows the order of the cascade. A file uses only those with a higher number.

const ENTRY = `import './l/view0.js'
window.describePage = async () => {
  const instances = {}
  const see = (name, instance) => void (instances[name] ??= new Set()).add(instance)
  const views = {}
  for (const name of Object.keys(shown).sort()) views[name] = await shown[name](see)
  const style = getComputedStyle(document.body)
  return {
    views,
    duplicates: Object.keys(instances).filter((name) => instances[name].size > 1),
    styles: Array.from({ length: 100 }, (_, n) => style.getPropertyValue('--sheet' + n)).join(' ').trim(),
    last: style.getPropertyValue('--last'),
    overlay: Boolean(document.querySelector('assets-error')),
  }
}`

const pathOf = ({ kind, name }) => `${name}.${kind === 'sheet' ? 'css' : 'js'}`

/** Libraries may load lazily, and the order of their stylesheets then depends on the page's history. */
const isOnlyForViews = ({ kind, number }) => kind === 'view' || (kind === 'sheet' && number % 3 > 0)

function textOf(own) {
  const { kind, name, value, imports, accepts } = own
  if (kind === 'sheet') return `body { --${name}: ${name}-${value}; ${isOnlyForViews(own) ? `--last: ${name}` : ''} }`
  const lines = []
  const parts = [value]
  for (const [file, how] of imports) {
    const [other, path] = [file.name, JSON.stringify(`./${pathOf(file)}`)]
    if (file.kind !== 'library' || how === 'in a cycle') lines.push(`import ${path}`)
    else if (how === 'lazily') parts.push(`await (await import(${path})).describe(see)`)
    else {
      lines.push(`import * as first_${other} from ${path}`, `let ${other} = first_${other}`)
      if (how === 're-export' && kind === 'library') lines.push(`export * from ${path}`)
      if (accepts === 'libraries') lines.push(`import.meta.hot.accept(${path}, (next) => { ${other} = next })`)
      parts.push(
        `await ${other}.describe(see)`,
        `Object.entries(${other}).filter(([key]) => key !== 'describe').join()`,
      )
    }
  }
  lines.push(`const describe = async (see) => (see('${name}', describe), [${parts.join(', ')}])`)
  if (kind === 'library') lines.push('export { describe }', `export const ${name}_value = ${value}`)
  else lines.push(`;(window.shown ??= {}).${name} = describe`, `import.meta.hot.prune(() => delete shown.${name})`)
  if (accepts === 'itself') lines.push('import.meta.hot.accept()')
  return lines.join('\n')
}

function randomApp(random) {
  const pick = (list) => list[random(list.length)]
  const files = []
  let count = 0
  const scripts = () => files.filter(({ kind }) => kind !== 'sheet')
  const mayImport = (from, to) => from.number < to.number && (from.kind === 'view' || !isOnlyForViews(to))
  const link = (from, to) => from?.imports.set(to, pick(['statically', 'lazily', 're-export']))
  const create = (kind) => {
    const number = count++
    const accepts = kind === 'view' ? 'itself' : 'nothing'
    const file = { kind, number, name: kind + number, value: 0, imports: new Map(), accepts }
    link(pick(scripts().filter((from) => mayImport(from, file))), file)
    files.push(file)
  }
  for (const kind of ['view', 'view', 'view', 'library', 'library', 'library', 'library', 'sheet']) create(kind)

  const changeValue = () => pick(files).value++
  const addImport = () => {
    const to = pick(files)
    link(pick(scripts().filter((from) => mayImport(from, to))), to)
  }
  const addCycle = () => {
    const libraries = files.filter(({ kind }) => kind === 'library')
    const from = pick(libraries)
    const to = pick(libraries.filter(({ imports }) => imports.has(from)))
    if (to && to.number < from.number) from.imports.set(to, 'in a cycle')
  }
  const removeImport = () => {
    const { imports } = pick(scripts())
    imports.delete(pick([...imports.keys()]))
  }
  const addFile = () => create(pick(['view', 'library', 'library', 'sheet']))
  const removeFile = () => {
    const [file] = files.splice(1 + random(files.length), 1)
    for (const { imports } of files) imports.delete(file)
  }
  const changeAccept = () => {
    const view = pick(files.filter(({ kind }) => kind === 'view'))
    view.accepts = view.accepts === 'itself' ? pick(['libraries', 'nothing']) : 'itself'
  }
  const changes = [
    changeValue,
    changeValue,
    changeValue,
    addImport,
    addImport,
    addCycle,
    removeImport,
    addFile,
    removeFile,
    changeAccept,
  ]
  return {
    change() {
      // Otherwise most edits of a long run would end in a reload.
      if (random(3) === 0) files[0].accepts = 'itself'
      pick(changes)()
    },
    /** No update gets past the first view then. */
    acceptsAll: () => files[0].accepts === 'itself',
    texts: () => Object.fromEntries(files.map((file) => [`assets/l/${pathOf(file)}`, textOf(file)])),
  }
}

test.each([1, 2])('after random edits the page equals a freshly loaded one (seed %i)', async (seed) => {
  const random = seeded(seed)
  const model = randomApp(random)
  let written = model.texts()
  const { app, url, page } = await openPage(visit, { 'assets/app.js': ENTRY, ...written })
  const write = (texts) => {
    const changed = Object.keys({ ...written, ...texts }).filter((path) => written[path] !== texts[path])
    app.edit(Object.fromEntries(changed.map((path) => [path, texts[path] ?? null])))
    written = texts
    return changed
  }
  const fresh = await page.context().newPage()
  // This tab hears of no edit, so it shows only what it has loaded.
  await fresh.addInitScript('window.EventSource = EventTarget')
  let before = await page.evaluate('describePage()')
  let mayReload = false
  const seen = { visible: 0, hot: 0 }

  for (let edit = 0; edit < EDITS; edit++) {
    mayReload ||= !model.acceptsAll()
    if (random(6) === 0) {
      write({ ...written, [ROOT]: `${written[ROOT]}\nlet = = 1` })
      await page.waitForSelector('dialog')
    }
    for (let changes = 1 + random(3); changes > 0; changes--) model.change()
    const message = `edit ${edit}, of ${write(model.texts()).join(', ')}`
    // The server may see the files of one edit in two builds.
    mayReload ||= !model.acceptsAll()

    await fresh.goto(url)
    const expected = await fresh.evaluate('describePage()')
    expect(expected, message).toMatchObject({ duplicates: [], overlay: false })
    await poll(page, 'describePage()', message).toEqual(expected)

    // An edit that changes nothing on the page may still be on its way.
    if (isDeepStrictEqual(expected, before)) continue
    const stayed = await page.evaluate('[window.stayed, (window.stayed = true)][0]').catch(() => false)
    if (!mayReload) expect(stayed, message).toBe(true)
    before = expected
    mayReload = false
    seen.visible++
    if (stayed) seen.hot++
  }
  expect(seen.visible).toBeGreaterThan(EDITS / 3)
  expect(seen.hot).toBeGreaterThan(seen.visible / 2)
})
