import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join, relative, resolve } from 'node:path'
import { AssetError } from '../../base/errors.ts'
import { isInside, withForwardSlashes } from '../../base/file-names.ts'
import { toList } from '../../base/lists.ts'
import { packageFolder } from '../../base/shipped.ts'
import { MANIFEST_FILE } from '../../release/manifest-file.ts'
import { setUpAssets } from './asset-setup.ts'
import { findBundler } from './bundlers/index.ts'
import { dockerFiles } from './docker.ts'
import { findApp } from './existing-app.ts'
import { findAssets } from './existing-assets.ts'
import { addToGitignore } from './gitignore.ts'
import { forExistingApp, forNewApp } from './instructions.ts'
import { newServer } from './new-server.ts'
import { findOrigin, findRuntime, RUNTIME } from './origin.ts'
import { PackageJson } from './package-json.ts'
import { detectManager, pnpmSettings } from './package-manager.ts'
import { SERVERS, type Stack, stackOf } from './stack.ts'
import { Scripts } from './static-code.ts'
import { findMounts } from './static-mounts.ts'
import { Survey } from './survey.ts'
import type { Files } from './templates.ts'

export interface InitOptions extends Partial<Stack> {
  root?: string
  config?: string
  /** Is called for a new app, before anything is written. It gets the defaults, and returns what the user chose. */
  choose?: (defaults: Stack) => Promise<Stack>
}

export interface InitResult {
  created: string[]
  updated: string[]
  /** What is left for the user to do. */
  next: string
}

const ASSET_SCRIPTS = { 'assets:write': 'assets write', 'assets:clean': 'assets clean' }

/** Adds what a project lacks, or a complete app if the folder has no code. Never replaces a file. */
export async function init(options: InitOptions): Promise<InitResult> {
  const root = resolve(options.root ?? '')
  checkFolder('', options.root ?? '.')
  const packageJson = new PackageJson(root)
  const survey = new Survey(root)
  const existing = findAssets(survey)
  const isNew = !existing && survey.serverScripts().length === 0
  const defaults = stackOf(options, isNew ? packageJson.dependencies : [])
  const stack = (isNew && (await options.choose?.(defaults))) || defaults

  const origin = findOrigin(root, packageJson)
  const manager = detectManager(root, packageJson)
  const scripts = isNew ? undefined : await Scripts.of(survey)
  const bundler = scripts && findBundler(scripts, packageJson)
  const assets = await setUpAssets(survey, { stack, isNew, existing, bundler, asked: options })
  const outDir = isInside(assets.outDir, root) ? withForwardSlashes(relative(root, assets.outDir)) : undefined
  // Whoever starts a new app through npx may still install it with pnpm.
  const pnpm = isNew || manager === 'pnpm' ? pnpmSettings(root, origin) : undefined
  const files = { ...assets.files, ...pnpm?.files }
  const runtime = isNew ? findRuntime(root, packageJson, origin) : undefined
  const manifest = withForwardSlashes(relative(root, join(assets.outDir, MANIFEST_FILE)))
  const starter = isNew ? newServer(stack, assets, manifest, runtime ? RUNTIME : 'fastify-assets') : undefined
  if (starter) {
    const origins = runtime ? [origin, runtime] : [origin]
    const isTyped = stack.language === 'ts'
    Object.assign(files, starter.files, dockerFiles({ packageJson, manager, origins, outDir, isTyped }))
  }
  const compilers = { 'fastify-assets': origin.specifier }
  const server = isNew ? SERVERS[stack.server] : undefined
  const entries = {
    engines: isNew ? (new PackageJson(packageFolder()).fields.engines as Record<string, string>) : {},
    scripts: { ...starter?.scripts, ...ASSET_SCRIPTS },
    dependencies: {
      ...server?.packages,
      ...(runtime ? { ...server?.forRuntime, [RUNTIME]: runtime.specifier } : compilers),
    },
    devDependencies: { ...assets.packages, ...starter?.devDependencies, ...(runtime && compilers) },
  }

  const needed = Object.keys({ ...entries.dependencies, ...entries.devDependencies })
  const needsInstall = needed.some((name) => !existsSync(join(root, 'node_modules', name)))
  const situation = { assets, manager, needsInstall, origin, pnpmLines: pnpm?.linesToAdd }
  const hasCompilers = !runtime || packageJson.needsInProduction('fastify-assets')
  const next = scripts
    ? forExistingApp(situation, findApp(survey, packageJson, options.server), findMounts(scripts, assets))
    : forNewApp(situation, withForwardSlashes(relative('', root)), hasCompilers)

  const result: InitResult = { created: createMissing(root, files), updated: [], next }
  const update = (name: string, edit: () => boolean): void => {
    const list = existsSync(join(root, name)) ? result.updated : result.created
    if (edit()) list.push(name)
  }
  update('.gitignore', () => addToGitignore(root, ['node_modules', ...toList(outDir), ...toList(starter?.built)]))
  update('package.json', () => packageJson.add(entries))
  return result
}

/** Returns the names of the files that it wrote. */
function createMissing(root: string, files: Files): string[] {
  const missing = Object.entries(files).filter(([name]) => !existsSync(join(root, name)))
  for (const [name] of missing) checkFolder(root, dirname(name))
  for (const [name, text] of missing) {
    mkdirSync(dirname(join(root, name)), { recursive: true })
    writeFileSync(join(root, name), text, { flag: 'wx' })
  }
  return missing.map(([name]) => name).sort()
}

/** Finds a file that is in a folder's way before anything is written. */
function checkFolder(root: string, folder: string): void {
  if (folder !== dirname(folder)) checkFolder(root, dirname(folder))
  if (!statSync(resolve(root, folder), { throwIfNoEntry: false })?.isFile()) return
  throw new AssetError(`${folder} is a file, and init needs a folder there`, {
    hint: 'Rename it, or choose another --root.',
  })
}
