import { execFileSync } from 'node:child_process'
import { posix } from 'node:path'
import { fileURLToPath } from 'node:url'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

// Names that sort differently by byte, by locale and by path segment, and that shadow each other.
const FOLDERS = ['assets', 'assets/a', 'assets/a/b', 'assets/a-b', 'assets/Z', 'vendor', 'vendor/a']
const NAMES = ['a', 'b', 'B', 'a-b', 'a.b', 'a_b', '_c', '10', '9', 'x y', 'index']
const KINDS = ['require', 'require', 'require', 'relative', 'require_self', 'require_tree', 'require_directory', 'stub']

const directive = fc.record({ kind: fc.constantFrom(...KINDS), target: fc.nat(), short: fc.boolean() })
const header = (minLength) => ({
  directives: fc.array(directive, { minLength, maxLength: 3 + minLength }),
  style: fc.nat(2),
})
const file = fc.record({ folder: fc.constantFrom(...FOLDERS), name: fc.constantFrom(...NAMES), ...header(0) })
const tree = fc.record({
  extension: fc.constantFrom('.js', '.css'),
  entry: fc.record({ folder: fc.constant('assets'), name: fc.constant('app'), ...header(2) }),
  others: fc.uniqueArray(file, { minLength: 4, maxLength: 16, selector: ({ folder, name }) => `${folder}/${name}` }),
})

function spell({ kind, target, short }, from, files, extension) {
  const loadPathOf = ({ folder }) => folder.split('/')[0]
  const byName = kind === 'require' || kind === 'stub'
  // Sprockets keeps relative paths within one load path.
  const reachable = files.filter((other) => byName || loadPathOf(other) === loadPathOf(from))
  const { folder, name } = reachable[target % reachable.length]
  const way = `./${posix.relative(from.folder, folder)}`.replace(/\/$/, '')
  if (kind === 'require_self') return kind
  if (kind === 'relative') return `require "${way}/${name}${short ? '' : extension}"`
  if (!byName) return `${kind} ${way}`
  const segments = [...folder.split('/').slice(1), name]
  if (short && name === 'index' && segments.length > 1) segments.pop()
  return `${kind} '${segments.join('/')}${short ? '' : extension}'`
}

function filesOf({ extension, entry, others }) {
  const files = [entry, ...others]
  return files.map((from) => {
    const path = `${from.folder}/${from.name}${extension}`
    const lines = from.directives.map((one) => spell(one, from, files, extension))
    // Sprockets refuses a require_self once the file has its place.
    const sorted = lines.includes('require_self') ? withOneSelf(lines, from) : lines
    const styles = [
      `/*\n${sorted.map((line) => ` *= ${line}\n`).join('')} */`,
      sorted.map((line) => `/*= ${line} */`).join('\n'),
      sorted.map((line) => `//= ${line}`).join('\n'),
    ]
    return [path, `${styles[from.style]}\n${extension === '.js' ? `from("${path}");` : `a { b: from("${path}") }`}\n`]
  })
}

function withOneSelf(lines, { folder, name }) {
  const own = name === 'index' ? [name, posix.basename(folder)] : [name]
  const mayBeSelf = (line) => line.startsWith('require ') && own.some((word) => line.includes(word))
  const first = lines.indexOf('require_self')
  return lines.filter((line, index) => (index < first ? !mayBeSelf(line) : index === first || line !== 'require_self'))
}

test('random trees have the order that Sprockets gives them', async () => {
  const trees = fc.sample(tree, { seed: 3, numRuns: 300 }).map((one) => ({ ...one, files: filesOf(one) }))
  const all = project(
    Object.fromEntries(trees.flatMap(({ files }, n) => files.map(([path, text]) => [`${n}/${path}`, text]))),
  )
  const script = fileURLToPath(new URL('sprockets.rb', import.meta.url))
  const expected = JSON.parse(execFileSync('ruby', ['-W0', script, all.root], { encoding: 'utf8' }))

  let cycles = 0
  for (const [n, { extension, files }] of trees.entries()) {
    const name = `app${extension}`
    const config = { paths: ['assets', 'vendor'], bundles: { [name]: name }, minify: false, compress: false }
    const app = project(Object.fromEntries(files), config)
    const { warnings } = await app.write({ cache: false })
    const order = [...app.read(name).matchAll(/from\("(.+?)"\)/g)].map((match) => match[1])
    expect(order, JSON.stringify(Object.fromEntries(files), null, 2)).toEqual(expected[n])
    if (warnings.some(({ message }) => message.includes('require each other'))) cycles++
  }
  // The trees must be worth comparing.
  expect(cycles).toBeGreaterThan(50)
  expect(Object.values<string[]>(expected).filter((order) => order.length > 4).length).toBeGreaterThan(100)
}, 600_000)
