// Serves a small project in the working directory, and edits it 300 times. Prints the heap in MB after 50 edits and after all.
import Fastify from 'fastify'
import assets from 'fastify-assets'
import { classicScript, numbered, writeFiles } from '../sources.js'

const module = (n, edit) => `export const name${n} = import.meta.env.MODE + ${edit}\n`
const imports = Array.from({ length: 50 }, (_, n) => `export * from './lib/module${n}'`).join('\n')
/** The edits take turns. A view is no source, so an edit to it runs the config and its plugin again. */
const EDITS = [
  (edit) => ({ 'assets/lib/module7.ts': module(7, edit) }),
  (edit) => ({ 'assets/main.ts': `${imports}\nconsole.log(${edit})` }),
  (edit) => ({ 'assets/classic.js': classicScript(edit) }),
  (edit) => ({ 'assets/app.scss': `$gap: ${edit}px; p { margin: $gap }` }),
  (edit) => ({ 'views/home.eta': `<p>${edit}` }),
]

writeFiles('.', {
  ...numbered(50, (n) => [`assets/lib/module${n}.ts`, module(n, 0)]),
  ...Object.fromEntries(EDITS.flatMap((files) => Object.entries(files(0)))),
  'assets.config.mjs': "export default { plugins: [{ name: 'mine', include: '*.css', transformFile() {} }] }",
})
const app = Fastify({ pluginTimeout: 0 })
await app.register(assets, { root: '.', mode: 'development' })
app.get('/', (_request, reply) => {
  const { scriptTag, stylesheetTag } = reply.locals.assets
  reply.type('text/html').send(stylesheetTag('app') + scriptTag('main') + scriptTag('classic'))
})

const heaps = []
for (let edit = 1; edit <= 300; edit++) {
  writeFiles('.', EDITS[edit % EDITS.length](edit))
  const { statusCode } = await app.inject('/')
  if (statusCode !== 200) throw new Error(`Edit ${edit} broke the page.`)
  if (edit !== 50 && edit !== 300) continue
  globalThis.gc()
  heaps.push(process.memoryUsage().heapUsed / 1e6)
}
await app.close()
console.log(JSON.stringify(heaps))
