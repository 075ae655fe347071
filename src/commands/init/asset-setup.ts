// Decides on a project's config and starter assets, and on the bundles that its layout needs.

import { existsSync, readdirSync } from 'node:fs'
import { join, posix } from 'node:path'
import fastGlob from 'fast-glob'
import { isPartial } from '../../base/file-names.ts'
import { findConfigFile } from '../../config/find.ts'
import { loadConfig } from '../../config/load.ts'
import type { BundlerSetup } from './bundlers/index.ts'
import { bundlerAssets, compiledName, type ExistingAssets } from './existing-assets.ts'
import { isUrlOf, loadedUrls, loadingAttributes, type TagAttributes } from './existing-tags.ts'
import { SCRIPTS, STYLES, type Stack } from './stack.ts'
import type { Survey } from './survey.ts'
import { type Files, renderPart } from './templates.ts'

export interface AssetSetup {
  files: Files
  /** What the starter assets import. */
  packages: Record<string, string>
  outDir: string
  prefix: string
  /** The bundles for the layout's tags, without their extensions. */
  stylesheets: string[]
  scripts: string[]
  /** What the views' tags say today of each bundle, by its whole name. */
  attributes: Record<string, TagAttributes>
  /** The load path, if init has worked it out from the project's folders. */
  foundPaths?: string[]
  /** The bundler whose config init has carried over, and the bundles that its entries gave. */
  bundler?: BundlerSetup & { entries: ExistingAssets['bundles'] | undefined }
  /** The scripts and stylesheets that the layout loads, and that no bundle stands for. */
  otherUrls: OtherUrl[]
  /** The logical name of one of the images there, as an example. */
  image?: string
  /** The flags that had no effect, because the project has such assets already. */
  unusedFlags: string[]
  /** For the views of a new app. */
  classes: Record<string, string>
  fragments: string[]
  favicon?: string
  /** The home page shows a component, and the layout's script is the starter's module. */
  hasDemo?: boolean
}

export interface OtherUrl {
  url: string
  /** A Sass or Less file of that name, from which another tool may build it. */
  source: string | undefined
}

interface Request {
  stack: Stack
  isNew: boolean
  existing: ExistingAssets | undefined
  bundler: BundlerSetup | undefined
  asked: Partial<Stack> & { config?: string }
}

interface Output {
  outDir: string
  prefix: string
  /** Why it is not the default. */
  reason?: string
}

const DEFAULT_OUTPUT: Output = { outDir: 'public/assets', prefix: '/assets' }

export async function setUpAssets(survey: Survey, request: Request): Promise<AssetSetup> {
  const { root } = survey
  const options = { root, config: request.asked.config }
  if ((existsSync(root) || options.config !== undefined) && findConfigFile(options)) {
    const config = await loadConfig(options)
    const named = config.bundles.map(({ name }) => name).filter((name) => !name.includes(':'))
    const bundles = [...named, ...(config.keepsDefaults.bundles ? defaultBundles(config.paths[0]) : [])]
    return { ...withoutStarter(survey, request, bundles), outDir: config.outDir, prefix: config.prefix }
  }
  const { bundler } = request
  const entries =
    bundler && bundlerAssets(survey, bundler.reading.bundles, bundler.reading.paths, bundler.reading.sharesModules)
  const custom = entries ?? request.existing
  const output = chooseOutput(survey, bundler)
  const setup = custom
    ? {
        ...withoutStarter(survey, request, Object.keys(custom.bundles), entries !== undefined),
        foundPaths: custom.paths,
        image: anImage(survey, custom),
      }
    : withStarter(survey, request)
  const config = renderPart('config', {
    ...custom,
    hasDemo: setup.hasDemo,
    carried: bundler?.reading.config() ?? [],
    bundlerFile: bundler?.file,
    output: output.reason && output,
  })
  return {
    ...setup,
    bundler: bundler && { ...bundler, entries: entries?.bundles },
    files: { ...config, ...setup.files },
    outDir: join(root, output.outDir),
    prefix: output.prefix,
  }
}

type Assets = Omit<AssetSetup, 'outDir' | 'prefix'>

/** With `needsAll`, each bundle is known to be loaded by some page, though perhaps under another name. */
function withoutStarter(survey: Survey, { stack, asked }: Request, bundles: string[], needsAll = false): Assets {
  const views = survey.viewsText()
  const layout = survey.layout()
  const urls = layout ? loadedUrls(survey.read(layout)) : []
  return {
    files: {},
    packages: {},
    stylesheets: forLayout(views, bundles, '.css', needsAll),
    scripts: forLayout(views, bundles, '.js', needsAll),
    otherUrls: urls
      .filter((url) => !bundles.some((name) => isUrlOf(url, name)))
      .map((url) => ({ url, source: stylesheetSource(survey, url) })),
    attributes: Object.fromEntries(bundles.map((name) => [name, loadingAttributes(views, name)])),
    unusedFlags: (['css', 'js'] as const).filter((flag) => asked[flag]),
    classes: STYLES[stack.css].classes,
    fragments: [],
  }
}

function stylesheetSource(survey: Survey, url: string): string | undefined {
  const sources = survey.files.filter((file) => /\.(scss|sass|less)$/.test(file))
  return sources.find((file) => isUrlOf(url, compiledName(posix.basename(file)) ?? file))
}

/** Adds app.js and app.css to assets/, each unless the folder has a bundle of that type. */
function withStarter(survey: Survey, request: Request): Assets {
  const { stack, isNew } = request
  const setup = withoutStarter(survey, request, defaultBundles(join(survey.root, 'assets')))
  const needsStylesheet = setup.stylesheets.length === 0
  const data = { isNew, classes: setup.classes, imports: (needsStylesheet && STYLES[stack.css].imports) || [] }
  const add = (flag: 'css' | 'js', packages: Record<string, string>): void => {
    Object.assign(setup.files, renderPart(`${flag}/${stack[flag]}`, data))
    Object.assign(setup.packages, packages)
    setup.unusedFlags = setup.unusedFlags.filter((unused) => unused !== flag)
  }
  if (setup.scripts.length === 0) {
    add('js', SCRIPTS[stack.js].packages)
    if (isNew) Object.assign(setup.files, renderPart(`demo/${stack.js}`, data))
    setup.hasDemo = isNew
    setup.scripts = ['app']
    setup.fragments = SCRIPTS[stack.js].fragments ?? []
  }
  if (needsStylesheet) {
    add('css', STYLES[stack.css].packages)
    setup.stylesheets = ['app']
  }
  if (!isNew) return setup
  return { ...setup, files: { ...setup.files, ...renderPart('favicon', data) }, favicon: 'images/favicon.svg' }
}

function anImage(survey: Survey, { paths, static: published }: ExistingAssets): string | undefined {
  const names = paths.flatMap((path) => survey.below(path).map((file) => posix.relative(path, file)))
  const isPublished = (name: string): boolean => published?.includes(`${name.split('/')[0]}/**`) ?? true
  return names.find((name) => /\.(png|jpe?g|svg|webp)$/i.test(name) && isPublished(name))
}

function defaultBundles(folder: string | undefined): string[] {
  const files = folder && existsSync(folder) ? readdirSync(folder).sort() : []
  return files.flatMap((file) => (isPartial(file) || /\.d\.ts$/.test(file) ? [] : (compiledName(file) ?? [])))
}

/** Git will ignore `outDir`, so a folder will not do if the app has files there. */
function chooseOutput(survey: Survey, bundler: BundlerSetup | undefined): Output {
  const { prefix, folder } = bundler?.reading.output ?? {}
  // What the bundler wrote is no loss. A folder outside the project, or one that git tracks, may hold more than that.
  const isFree = folder && !/^\.\.?(\/|$)|^(dist|build)$/.test(folder) && survey.below(folder).length === 0
  if (prefix && isFree)
    return { outDir: folder, prefix, reason: `The folder and the URL of ${bundler?.name}'s output.` }

  const inDefault = fastGlob.sync('public/assets/**', { cwd: survey.root, suppressErrors: true })
  const isTaken = inDefault.length > 0 && !survey.has('public/assets/releases.json')
  const built = { outDir: 'public/built', prefix: '/built', reason: 'The default, public/assets, holds other files.' }
  const output = isTaken ? built : DEFAULT_OUTPUT
  if (!prefix || prefix === output.prefix) return output
  // Not below public/, where the app would serve the manifest at a URL that our server does not guard.
  return {
    outDir: 'built-assets',
    prefix,
    reason: `The URL of ${bundler?.name}'s output, whose folder may hold other files.`,
  }
}

/** The bundles that the views name today, in their order. Failing that, those with a usual name for the main one, or all. */
function forLayout(views: string, bundles: string[], extension: string, needsAll: boolean): string[] {
  const names = bundles.filter((name) => name.endsWith(extension))
  // A tag counts before any other mention, such as one in a comment.
  const mentions = [...loadedUrls(views), views].join('\n')
  const position = (name: string): number => mentions.indexOf(`/${name}`)
  const mentioned = names.filter((name) => position(name) >= 0).sort((a, b) => position(a) - position(b))
  const usual = names.filter((name) => /^(app|application|main|index|styles?)\./.test(posix.basename(name)))
  const chosen = needsAll ? [...mentioned, ...names] : ([mentioned, usual, names].find((list) => list.length > 0) ?? [])
  return [...new Set(chosen)].map((name) => name.slice(0, -extension.length))
}
