// What init prints for the user to do next. Paragraphs are prose, and indented blocks are lines to copy.

import type { AssetSetup } from './asset-setup.ts'
import type { ExistingApp } from './existing-app.ts'
import type { TagAttributes } from './existing-tags.ts'
import type { Origin } from './origin.ts'
import type { Manager } from './package-manager.ts'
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

type Paragraph = string | false | undefined
type Helper = keyof typeof LIQUID_TAGS

const LIQUID_TAGS = { stylesheetTag: 'css', scriptTag: 'js', imageTag: 'img' }
const RESPONSE_HELPERS = { fastify: 'reply.locals.assets', express: 'res.locals.assets', hono: 'c.var.assets' }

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
    'To develop, start the app as usual; the assets need no build step.\n' +
      `To deploy, run "${manager} run assets:write", then start with NODE_ENV=production.`,
  ])
}

function serverSteps(app: ExistingApp, mounts: Mounts, prefix: string): Paragraph[] {
  const { engine, engineInstance } = app
  const line = app.line ? `, in line ${app.line}` : ''
  const adapter = engine === 'handlebars' ? [`addToHandlebars(${engineInstance ?? 'Handlebars'})`] : []
  return [
    app.isGuess &&
      'No Fastify, Express or Hono app was found, so these lines are for Fastify. --server chooses another.',
    `At the top of ${app.file ?? "the server's file"}, add:`,
    block(imports(app)),
    app.isPlugin ? `Above the first plugin${line}, add:` : `Below the statement that creates the app${line}, add:`,
    block([...registration(app, serverOptions(app, mounts)), ...adapter]),
    engine === 'liquid' && 'Below the statement that creates the Liquid engine, add:',
    engine === 'liquid' && block([`addToLiquid(${engineInstance ?? 'liquid'})`]),
    ...optionNotes(app, mounts, prefix),
  ]
}

/** The options of the server as code, or nothing. */
function serverOptions({ views, usesJest }: ExistingApp, { overlapping }: Mounts): string {
  const options = [
    views && `views: ${literal(views)}`,
    overlapping.length > 0 && 'fallthrough: true',
    usesJest && "mode: process.env.JEST_WORKER_ID ? 'stub' : undefined",
  ].filter(Boolean)
  return options.length > 0 ? `{ ${options.join(', ')} }` : ''
}

function optionNotes({ usesJest }: ExistingApp, { overlapping, unclear }: Mounts, prefix: string): Paragraph[] {
  return [
    overlapping.length > 0
      ? `The app serves files of its own below ${prefix} (${overlapping.join(', ')}). fallthrough keeps them reachable.`
      : unclear.length > 0 &&
        `init could not tell at which URL the app serves files (${unclear.join(', ')}).\n` +
          `If that is ${prefix} or below, add the option fallthrough: true.`,
    usesJest && "The compilers do not run under Jest. With mode: 'stub', its tests get plain paths and need no build.",
  ]
}

function bundlerNotes({ bundler, foundPaths }: AssetSetup): Paragraph[] {
  if (!bundler) return []
  const { name, file, reading, gaveEntries } = bundler
  const lost = [...reading.notCarried].map((line) => `- ${line}`)
  const guess = foundPaths ? ' The bundles are a guess from the folders: check them with "assets list".' : ''
  return [
    `init read ${file} without running it. ` +
      (gaveEntries ? 'Each of its entries is now a bundle.' : `It found no entry there.${guess}`),
    lost.length > 0 && `This was not carried over:\n${lost.join('\n')}`,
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
    assets.bundler?.gaveEntries && "A script's tag also brings the stylesheets that it imports, so put it in the head.",
    assets.bundler?.gaveEntries &&
      assets.bundler.name === 'webpack' &&
      "Modules run after the page is parsed. If an inline script needs a bundle before that, give it format: 'iife'.",
    assets.otherUrls.length > 0 &&
      `${layout} also loads these files, which init could not match to a bundle. ` +
        `Keep their tags${assets.bundler ? `, unless ${assets.bundler.name} built them` : ''}:\n` +
        assets.otherUrls.map((url) => `- ${url}`).join('\n'),
    assets.image && `For an image with a fingerprint, write ${tag(app, 'imageTag', assets.image)}`,
    app.framework === 'hono' && onHono,
  ]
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

function imports({ framework, usesImport, engine, engineInstance, handlebarsPackage }: ExistingApp): string[] {
  const load = (names: string, from: string): string =>
    usesImport ? `import ${names} from '${from}'` : `const ${names} = require('${from}')`
  const entry = framework === 'fastify' ? 'fastify-assets' : `fastify-assets/${framework}`
  const lines = [load(framework === 'hono' && !usesImport ? '{ default: assets }' : 'assets', entry)]
  if (engine === 'liquid') lines.push(load('{ addToLiquid }', 'fastify-assets/helpers'))
  if (engine === 'handlebars') lines.push(load('{ addToHandlebars }', 'fastify-assets/helpers'))
  if (engine === 'handlebars' && !engineInstance) lines.push(load('Handlebars', handlebarsPackage))
  return lines
}

/** Where the code cannot wait for the middleware, requests do. */
function registration({ framework, variable, canAwait }: ExistingApp, options: string): string[] {
  if (framework === 'fastify')
    return [`${canAwait ? 'await ' : ''}${variable}.register(assets${options && `, ${options}`})`]
  if (canAwait) return [`${variable}.use(await assets(${options}))`]
  const start = `const assetsReady = assets(${options})`
  if (framework === 'hono') return [start, `${variable}.use(async (c, next) => (await assetsReady)(c, next))`]
  return [
    start,
    `${variable}.use(function fastifyAssets(req, res, next) {`,
    '  assetsReady.then((middleware) => middleware(req, res, next)).catch(next)',
    '})',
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

function block(lines: string[]): string {
  return lines.map((line) => `  ${line}`).join('\n')
}

function text(paragraphs: Paragraph[]): string {
  return paragraphs.filter(Boolean).join('\n\n')
}
