// What init prints for the user to do next.

import { posix } from 'node:path'
import type { AssetSetup, OtherUrl } from './asset-setup.ts'
import type { ExistingApp } from './existing-app.ts'
import { isUrlOf, type TagAttributes } from './existing-tags.ts'
import type { Origin } from './origin.ts'
import type { Manager } from './package-manager.ts'
import { block, type Paragraph, text } from './paragraphs.ts'
import { serverSteps } from './server-steps.ts'
import type { Mounts } from './static-mounts.ts'
import { literal, shellWord } from './templates.ts'

export interface Situation {
  assets: AssetSetup
  origin: Origin
  manager: Manager
  needsInstall: boolean
  /** What the project's pnpm-workspace.yaml lacks. */
  pnpmLines: string[] | undefined
}

type Helper = keyof typeof LIQUID_TAGS

const LIQUID_TAGS = { stylesheetTag: 'css', scriptTag: 'js', imageTag: 'img' }
const RESPONSE_HELPERS = {
  fastify: 'reply.locals.assets',
  express: 'res.locals.assets',
  hono: 'c.var.assets',
  koa: 'ctx.state.assets',
  hapi: 'request.raw.res.locals.assets',
}

/** `folder` is the app's, relative to the working directory. */
export function forNewApp(situation: Situation, folder: string, hasCompilers: boolean): string {
  const { manager, needsInstall } = situation
  const commands = [folder && `cd ${shellWord(folder)}`, needsInstall && `${manager} install`, `${manager} run dev`]
  return text([
    ...notes(situation),
    hasCompilers &&
      'The Docker image will hold the compilers, since fastify-assets is no development dependency.\n' +
        'To leave them out, see "The runtime package" in the guide to deploying.',
    'Start the app:',
    block([commands.filter(Boolean).join(' && ')]),
    `For production, "${manager} run build" writes a release, and "${manager} start" serves it.`,
  ])
}

export function forExistingApp(situation: Situation, app: ExistingApp, mounts: Mounts): string {
  const { manager, needsInstall, assets } = situation
  const isSetUp = app.isRegistered && Object.keys(assets.files).length === 0
  return text([
    ...notes(situation),
    ...bundlerNotes(assets),
    needsInstall && `Run "${manager} install".`,
    ...(app.isRegistered ? ['The server uses fastify-assets already.'] : serverSteps(app, mounts, assets.prefix)),
    ...(isSetUp ? [] : viewSteps(app, assets)),
    app.hasLinter && !isSetUp && "Run the app's linter or formatter on the config and the new lines.",
    app.dockerfile && !isSetUp && dockerNote(app.dockerfile, situation),
    'To develop, start the app as usual; the bundles need no build step.\n' +
      `To deploy, run "${manager} run assets:write", then start with NODE_ENV=production.`,
  ])
}

function dockerNote(dockerfile: string, { origin }: Situation): string {
  const packed = origin.kind === 'file' ? `copy ${origin.path} before it installs packages, ` : ''
  return `${dockerfile} must ${packed}copy the config and run the script assets:write. See docs/guides/deploying.md.`
}

function bundlerNotes({ bundler, foundPaths }: AssetSetup): Paragraph[] {
  if (!bundler) return []
  const { name, file, reading, starters, entries } = bundler
  const lost = [...reading.notCarried].map((line) => `- ${line}`)
  const guess = foundPaths ? ' The bundles are a guess from the folders: check them with "assets list".' : ''
  return [
    `init read ${file} without running it. ` +
      (entries ? 'Each of its entries is now a bundle.' : `It found no entry there.${guess}`),
    lost.length > 0 && `This was not carried over:\n${lost.join('\n')}`,
    `Take ${name} out of ${starters.join(', ') || 'whatever starts it'}.`,
    `For the move from ${name}, see docs/guides/from-${name.toLowerCase()}.md in the manual.`,
  ]
}

function viewSteps(app: ExistingApp, assets: AssetSetup): Paragraph[] {
  const layout = app.layout ?? 'your layout'
  const isTemplate = app.engine !== undefined && app.engine !== 'jsx'
  const onHono = isTemplate
    ? 'Pass "assets: c.var.assets" to each template.'
    : 'Import "raw" from hono/html, and pass "c" to the layout.'
  // A script that takes the place of another must run at the same moment.
  const forScript = (name: string): TagAttributes | undefined =>
    assets.foundPaths ? assets.attributes[`${name}.js`] : { defer: true }
  return [
    !app.layout && 'init could not tell which file is the layout.',
    assets.foundPaths ? `In ${layout} and the other views, replace each file's tag:` : `In the head of ${layout}, add:`,
    block([
      ...assets.stylesheets.map((name) => tag(app, 'stylesheetTag', name, assets.attributes[`${name}.css`])),
      ...assets.scripts.map((name) => tag(app, 'scriptTag', name, forScript(name))),
    ]),
    assets.foundPaths && 'Pass any other attribute of an old tag, such as an id, as an option too.',
    ...formatNotes(assets),
    assets.otherUrls.length > 0 &&
      `${layout} also loads these files, which init could not match to a bundle. ` +
        `Keep their tags${assets.bundler ? `, unless ${assets.bundler.name} built them` : ''}:\n` +
        assets.otherUrls.map((other) => `- ${other.url}${adviceFor(other, app, assets)}`).join('\n'),
    assets.image && `For an image with a fingerprint, write ${tag(app, 'imageTag', assets.image)}`,
    app.framework === 'hono' && onHono,
  ]
}

function formatNotes({ bundler }: AssetSetup): Paragraph[] {
  const entries = Object.entries(bundler?.entries ?? {})
  const named = (format: string): string[] =>
    entries.flatMap(([name, bundle]) =>
      typeof bundle === 'object' && 'format' in bundle && bundle.format === format ? name : [],
    )
  const [blocking, modules] = [named('iife'), named('module')]
  return [
    blocking.length > 0 &&
      `${blocking.join(', ')} ${blocking.length > 1 ? 'have' : 'has'} format: 'iife', to run at the same moment as before. Leave such a tag where it is.\n` +
        "format: 'module' adds lazy chunks and hot replacement, but runs only after the page is parsed.",
    modules.length > 0 &&
      "A module's tag also brings the stylesheets that it imports, so put it in the head." +
        (bundler?.name === 'webpack'
          ? "\nIt runs after the page is parsed. If a bundle must run before that, give it format: 'iife'."
          : ''),
    modules.length > 1 &&
      bundler?.name === 'webpack' &&
      bundler.reading.sharesModules &&
      'The entries share modules, which an iife does not: it has its own copy of each, such as jQuery.',
  ]
}

function adviceFor({ url, source }: OtherUrl, app: ExistingApp, { bundler }: AssetSetup): string {
  const name = posix.basename(url)
  const script = Object.keys(bundler?.entries ?? {}).find((entry) => isUrlOf(url, entry.replace(/\.js$/, '.css')))
  if (script) return `: delete its tag if ${script} imports it, since that script's tag brings it`
  if (!source) return ''
  return `: if it is built from ${source}, add ${literal(name)}: ${literal(`./${source}`)} to bundles, and write ${tag(app, 'stylesheetTag', posix.parse(name).name)}`
}

function notes({ assets, origin, pnpmLines }: Situation): Paragraph[] {
  const outside =
    origin.kind === 'file'
      ? `package.json depends on ${origin.path}, outside this folder. Other machines need that file too.`
      : `package.json links to the folder ${origin.path}, which Docker and other machines lack.\n` +
        'To deploy, run "npm pack" there, and install that file instead.'
  return [
    assets.foundPaths && `The config takes the assets from ${assets.foundPaths.join(', ')}.`,
    ...assets.unusedFlags.map((flag) => `--${flag} added no file, since the project has such assets already.`),
    origin.isOutsideProject && outside,
    pnpmLines && `Add this to pnpm-workspace.yaml:\n\n${block(pnpmLines)}`,
  ]
}

function tag(
  { engine, framework }: ExistingApp,
  helper: Helper,
  bundle: string,
  attributes: TagAttributes = {},
): string {
  const name = literal(bundle)
  const pairs = Object.entries(attributes).map(([key, value]) => [key, value === true ? 'true' : literal(value)])
  const options = pairs.map((pair) => pair.join(': '))
  const call = `${helper}(${name}${options.length > 0 ? `, { ${options.join(', ')} }` : ''})`
  const inCode = framework === 'hono' ? `raw(c.var.assets.${call})` : `${RESPONSE_HELPERS[framework]}.${call}`
  if (engine === undefined) return `\${${inCode}}`
  return {
    eta: `<%~ it.assets.${call} %>`,
    ejs: `<%- assets.${call} %>`,
    pug: `!= assets.${call}`,
    nunjucks: `{{ assets.${call} | safe }}`,
    handlebars: `{{${helper} ${[name, ...pairs.map((pair) => pair.join('='))].join(' ')}}}`,
    liquid: `{% ${LIQUID_TAGS[helper]} ${[name, ...options].join(', ')} %}`,
    jsx: `{${inCode}}`,
  }[engine]
}
