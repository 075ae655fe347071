import { runInNewContext } from 'node:vm'
import type { Message, Plugin } from 'esbuild'
import { AssetError } from '../../../base/errors.ts'
import type { BundleConfig } from '../../../config/bundles.ts'
import type { Step } from '../../../core/step.ts'
import { memberKey } from '../../../plugin-host/code-hooks.ts'
import { type Member, plainMember } from '../../../plugin-host/member.ts'
import type { Code } from '../../../source-maps/code.ts'
import { Tracer } from '../../../source-maps/trace.ts'
import { withEsbuild } from '../../esbuild.ts'
import { compileWhole } from '../../stylesheet/compile.ts'
import { scopeFor, splitExports } from '../../stylesheet/css-modules.ts'

/** Returns the JavaScript of a CSS Module: its class names as exports, and an import of each file that it composes. */
export async function exportClassNames(step: Step, member: Member, bundle: BundleConfig): Promise<string> {
  const key = ['class names', memberKey(step, member, bundle), member.compiled, member.scope]
  const { names, composed } = await step.cached(key, (inner) => readClassNames(inner, member, bundle))
  const imports = composed.map((id) => `import ${JSON.stringify(`${step.project.pathOf(id)}?css-module`)}`)
  const exports = Object.entries(names)
    .filter(([name]) => name !== 'default')
    .map(
      ([name, value], index) =>
        `const v${index} = ${JSON.stringify(value)}; export { v${index} as ${JSON.stringify(name)} }`,
    )
  return [...imports, ...exports, `export default ${JSON.stringify(names)}`].join('\n')
}

/** esbuild gives the names only when it bundles. The CSS of that run is dropped, as the stylesheet bundler makes its own. */
async function readClassNames(
  step: Step,
  member: Member,
  bundle: BundleConfig,
): Promise<{ names: Record<string, string>; composed: string[] }> {
  const { project } = step
  const entry = `${member.scope}.css`
  const { code: own, values } = splitExports(step, (await compileWhole(step, member, bundle)).code)
  /** By the name from which esbuild takes their scope. */
  const sheets = new Map<string, Code>([[entry, own]])
  const composed: string[] = []
  const errors: AssetError[] = []

  const addComposed = async (name: string, importer: string): Promise<string | undefined> => {
    const from = project.pathOf(sheets.get(importer)?.file ?? '')
    const file = step.find(name, { from, extension: '.css', kind: 'url' })
    if (!file) return undefined
    const id = project.id(file.path)
    const path = `${scopeFor(id)}.css`
    if (importer === entry && path !== entry) composed.push(id)
    if (!sheets.has(path))
      sheets.set(path, splitExports(step, (await compileWhole(step, plainMember(step, file), bundle)).code).code)
    return path
  }
  const plugin: Plugin = {
    name: 'assets',
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^/ }, async ({ path, kind, importer }) => {
        if (kind === 'import-statement') return { path, namespace: 'sheet' }
        if (kind !== 'composes-from') return { path, external: true }
        const found = await addComposed(path, importer).catch((error) => void errors.push(error))
        return found ? { path: found, namespace: 'sheet' } : { errors: [{ text: `cannot find "${path}"` }] }
      })
      onLoad({ filter: /^/ }, ({ path }) => ({ contents: sheets.get(path)?.code, loader: 'local-css' }))
    },
  }
  const contents = `import names from "${entry}"; globalThis.json = JSON.stringify(names)`
  const options = { bundle: true, write: false, format: 'iife', outdir: 'out', minifyWhitespace: true } as const
  const describe = ({ text, location }: Message): AssetError => {
    const { file = '', line = 1, column = 0 } = location ?? {}
    const sheet = sheets.get(file.replace('sheet:', '')) ?? own
    const message = text.replace(/"sheet:(.*?)"/g, (_, path: string) => sheets.get(path)?.file ?? path)
    return new AssetError(message, { location: new Tracer(project, sheet).at(line, column + 1) })
  }
  const { outputFiles } = await withEsbuild(
    ({ build }) => build({ ...options, logLevel: 'silent', stdin: { contents }, plugins: [plugin] }),
    (reported) => (errors.length > 0 ? errors : reported.slice(0, 1).map(describe)),
  )
  const result = { json: '{}' }
  runInNewContext(outputFiles.find(({ path }) => path.endsWith('.js'))?.text ?? '', result)
  // Files are found in any order.
  const place = (id: string): number => own.code.indexOf(id.replace(/.*\//, ''))
  return {
    names: { ...JSON.parse(result.json), ...values },
    composed: [...new Set(composed)].sort().sort((a, b) => place(a) - place(b)),
  }
}
