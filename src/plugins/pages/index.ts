import { relative, sep } from 'node:path'
import type * as z from 'zod/mini'
import type { Context, Plan, Plugin, SourceFile } from '../../api/plugin.ts'
import { builtIn } from '../../base/built-in.ts'
import { allOptional, text, texts } from '../../base/schemas.ts'
import { checkOptions } from '../check-options.ts'
import { type Block, blocksOf, bundleTagsOf } from './blocks.ts'
import { type Html, parseHtml } from './html.ts'
import { rewritePage } from './rewrite.ts'
import { fileAt, localPath, type Origin } from './urls.ts'

const schema = allOptional({
  /** The pages, as names, folders, globs and exclusions. Default: all HTML below `base`. */
  files: texts,
  /** The folder on the load path that is the top of the site. With `pages`, `pages/a.html` is written as `a.html`. */
  base: text,
})

/**
 * Builds HTML pages that need no server, under fixed names.
 *
 * @example pages({ base: 'pages' })
 */
export function pages(options: z.infer<typeof schema> = {}): Plugin {
  checkOptions('pages', options, schema)
  const base = options.base?.replace(/^\.?\/|\/$/g, '').replace(/(?<=.)$/, '/') ?? ''
  const rewriter = builtIn<Plugin>({
    name: 'pages',
    cacheKey: base,
    transformFile: (source, context) => rewritePage(source, context, base),
  })
  return builtIn<Plugin>({
    name: 'pages',
    cacheKey: options,
    async plan(plan, context) {
      const isOwn = ({ path }: SourceFile): boolean => !relative(context.root, path).split(sep).includes('node_modules')
      const templates = plan.select('**/*.{html,htm,eta}').filter(isOwn)
      const patterns = [options.files ?? []].flat()
      const picks = patterns.some((pattern) => !pattern.startsWith('!'))
      const chosen = plan
        .select(picks ? patterns : ['**/*.{html,htm}', '**/*.{html,htm}.*', ...patterns])
        .filter((file) => /\.html?$/i.test(file.name) && (picks || (isOwn(file) && file.name.startsWith(base))))
      const found = chosen.filter((file) => !isPartial(file))
      if (found.length === 0) context.warn('pages() found no page. It takes .html and .html.eta files on the load path')

      for (const { name } of chosen) plan.remove(name)
      for (const { name, path } of found) {
        const file = name.startsWith(base) ? name.slice(base.length) : name
        plan.addBundle(file, { files: [path], file, plugins: [rewriter] })
      }
      // A layout's blocks end up in the pages.
      const partials = templates.filter((file) => isPartial(file) && !/\.(js|css)$/.test(file.name))
      await planBlocks(plan, context, [...found, ...partials], base)
    },
  })
}

function isPartial({ name }: SourceFile): boolean {
  return /(^|\/)_/.test(name)
}

/** Adds the bundle of each `bundle` block. Pages may repeat a block, as long as they agree. */
async function planBlocks(plan: Plan, context: Context, files: SourceFile[], base: string): Promise<void> {
  const planned = new Map<string, { content: string; page: string }>()
  for (const file of files) {
    const code = context.read(file.path)
    // This runs in every build, and most pages need not be parsed.
    if (!code.includes('assets:')) continue
    const html = await parseHtml(code, context, file.path)
    for (const block of blocksOf(html)) {
      if (block.action !== 'bundle' || (block.mode && block.mode !== context.mode)) continue
      const { name, members, format } = bundleOf(html, block, { file, base }, context)
      const paths = members.map(({ path }) => path)
      const content = JSON.stringify([format, paths])
      const earlier = planned.get(name)
      if (earlier?.content === content) continue
      if (earlier) html.fail(block.open, `"${name}" has other files in ${earlier.page}`, 'Rename one of the bundles.')
      planned.set(name, { content, page: relative(context.root, file.path) })
      // A file at the top of the load path is a bundle by default. A block that holds it takes its name over.
      if (members.some((member) => member.name === name)) plan.remove(name)
      if (plan.bundles.some((bundle) => bundle.name === name))
        html.fail(block.open, `there is a bundle "${name}" already`, `Rename this one, or write "insert ${name}".`)
      plan.addBundle(name, { files: paths, format })
    }
  }
}

function bundleOf(
  html: Html,
  block: Block,
  origin: Origin,
  context: Context,
): { name: string; members: SourceFile[]; format?: 'module' } {
  const { name, urls, attributes } = bundleTagsOf(html, block)
  const members = urls.map(({ url, at }) => {
    const path = localPath(url)
    if (!path)
      return html.fail(at, `cannot bundle "${url}", which is no file of this site`, 'Move it out of the block.')
    const hint = 'Looked beside the page, on the load path and in packages.'
    return fileAt(path, origin, context) ?? html.fail(at, `cannot find "${url}"`, hint)
  })
  return { name, members, format: attributes.type === 'module' ? 'module' : undefined }
}
