import { existsSync, readFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import fastGlob from 'fast-glob'
import { expect, test } from 'vitest'
import { createProgram } from '../../src/cli/program.ts'
import { loadConfig } from '../../src/config/load.ts'
import { checkout, project } from '../support/project.ts'

const find = (...patterns) => fastGlob.sync(patterns, { cwd: checkout }).sort()
const read = (file) => readFileSync(join(checkout, file), 'utf8')
const proseOf = (file) => read(file).replace(/^```.*?^```/gms, '')
const pages = find('*.md', 'docs/**/*.md', '{example-app,runtime}/README.md')
const { version } = JSON.parse(read('package.json'))

/** The ids that GitHub gives a page's headings. */
const anchorsOf = (file) =>
  [...proseOf(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  )

function linksOf(page) {
  const written = [
    ...proseOf(page)
      .replace(/`[^`\n]+`/g, '')
      .matchAll(/\]\((?!https:)([^)]+)\)/g),
  ]
  return written.map(([, link]) => {
    const [path, anchor] = link.split('#')
    return { link, anchor, file: path ? relative(checkout, join(checkout, dirname(page), path)) : page }
  })
}

test.each(pages)('each link in %s leads to a file and a heading', (page) => {
  const isBroken = ({ file, anchor }) =>
    !existsSync(join(checkout, file)) || (anchor && !anchorsOf(file).includes(anchor))
  expect(linksOf(page).filter(isBroken)).toEqual([])
})

test('the README links to every page of the manual', () => {
  const linked = linksOf('README.md').map(({ file }) => file)
  expect(find('docs/**/*.md').filter((page) => !linked.includes(page))).toEqual([])
})

test('the packed files and the changelog have the current version', () => {
  const named = pages.flatMap((page) => read(page).match(/(?<=fastify-assets-(runtime-)?)[\d.]+(?=\.tgz)/g) ?? [])
  expect([...new Set(named)]).toEqual([version])
  expect(/^## (\d.*)/m.exec(read('CHANGELOG.md'))[1]).toBe(version)
})

test('the reference names every flag, config key and server option', () => {
  const lacking = (page, names) =>
    names.filter((name) => !new RegExp(`\`[^\`\n]*${name}\\b`).test(read(`docs/reference/${page}`)))
  const surface = (kind) => read('test/fixtures/surface.txt').match(new RegExp(`(?<=^${kind} )\\w+$`, 'gm'))
  const flags = createProgram().commands.flatMap(({ options }) => options.map(({ long }) => long))
  expect(lacking('commands.md', flags)).toEqual([])
  expect(lacking('configuration.md', surface('config'))).toEqual([])
  expect(lacking('server.md', surface('option'))).toEqual([])
})

test("the messages that head the troubleshooting page are the product's", () => {
  const source = find('{src,helpers}/**/*.ts').map(read).join('\n')
  const messages = read('docs/guides/troubleshooting.md').match(/(?<=^### `)[^`]+(?=`$)/gm)
  expect(messages.flatMap((message) => message.split('…')).filter((part) => !source.includes(part))).toEqual([])
})

// The guides' configs are run with their other files, in test/browser/.
const configs = find('docs/reference/**/*.md').flatMap((page) =>
  [...read(page).matchAll(/^```(?:js\n((?:\/\/ assets\.config|export default).*?)|yaml\n(.*?))^```/gms)].map(
    ([, script, yaml], index) => [
      page,
      index + 1,
      script ? { 'assets.config.mjs': script } : { 'assets.config.yaml': yaml },
    ],
  ),
)

test.each(configs)('in %s, config %i is valid', async (_page, _number, files) => {
  const { root } = project(files).install('fastify-assets')
  expect((await loadConfig({ root })).file).toBe(join(root, Object.keys(files)[0]))
})
