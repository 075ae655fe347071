import { TokenType } from '@csstools/css-tokenizer'
import type { BundleConfig } from '../../config/bundles.ts'
import { AssetError, type Location, messageOf } from '../../errors.ts'
import type { SourceMap } from '../../plugin.ts'
import { type Code, edit, follow } from '../../sources/code.ts'
import { Tracer } from '../../sources/trace.ts'
import { adoptLinkedMap, keepLicences, licences } from '../comments.ts'
import { allInOrder, type Job, type Member } from '../job.ts'
import { parseConditions } from './conditions.ts'
import { Linker } from './link.ts'
import { isExternal, referenceAt } from './references.ts'
import { type HeadRule, scan } from './scan.ts'
import type { Head, Sheet } from './sheet.ts'

/** Compiles one stylesheet, links its references, and prints it for the targets. */
export async function prepareSheet(job: Job, member: Member, bundle: BundleConfig, folder: string): Promise<Sheet> {
  const compiled = await job.compile(member, bundle)
  const { head, references, comments, hacks, fault } = scan(compiled.code)
  const linker = new Linker(job, compiled, folder)
  if (fault) {
    const hint = 'Look for a missing or extra bracket or quote. In a bundle it would break the files that follow.'
    throw new AssetError(fault.message, { location: linker.tracer.atOffset(fault.offset), hint })
  }
  const rules = head.flatMap((rule) => readHeadRule(job, compiled.code, rule, linker) ?? [])
  const links = await allInOrder(references.map((reference) => linker.link(reference)))
  const removals = [...head, ...hacks].map(({ start, end }) => ({ start, end, text: '' }))
  const linked = edit(adoptLinkedMap(job, compiled, comments), [
    ...removals,
    ...links.filter((link) => link !== undefined),
  ])
  const body = keepLicences(await print(job, linked, Boolean(bundle.minify)), licences(compiled.code, comments))
  return { head: rules, body: { code: body.code, file: body.file, map: job.maps ? body.map : undefined } }
}

function readHeadRule(job: Job, css: string, { kind, tokens, start, end }: HeadRule, linker: Linker): Head | undefined {
  if (kind === 'charset') return undefined
  const location = linker.tracer.atOffset(start, end - start)
  const text = css.slice(start, end).replace(/;?$/, ';')
  if (kind === 'layer') return { kind, text, location }
  if (kind === 'namespace') return { kind, text, location, isDefault: tokens[0]?.[0] !== TokenType.Ident }

  const reference = referenceAt(tokens, 0, 'url')
  if (!reference) throw new AssetError('@import needs a URL', { location, hint: 'Put the name in quotes.' })
  const conditions = parseConditions(
    css,
    tokens.filter((token) => token[2] >= reference.end),
  )
  const file = isExternal(reference.url) ? undefined : linker.resolve(reference, '.css')
  if (!file) return { kind: 'remote', url: reference.url, conditions, location }
  return { kind: 'local', id: job.project.id(file.path), conditions, location }
}

async function print(job: Job, code: Code, minify: boolean): Promise<Code> {
  const { transform } = await import('lightningcss')
  const tracer = new Tracer(job.project, code)
  const place = (loc?: { line: number; column: number }): Location =>
    loc ? tracer.at(loc.line, loc.column) : { file: code.file }
  const targets = job.project.config.targets.css
  let result: ReturnType<typeof transform>
  try {
    result = transform({
      filename: 'in.css',
      code: Buffer.from(code.code),
      minify,
      targets,
      sourceMap: job.maps,
      errorRecovery: true,
    })
  } catch (error) {
    throw new AssetError(messageOf(error), {
      location: place((error as { loc?: { line: number; column: number } }).loc),
    })
  }
  for (const { message, loc, value } of result.warnings) {
    const location = place(loc)
    // A pseudo-class that Lightning CSS does not know is kept, and may well be newer than it is.
    if (job.project.isPackaged(job.project.pathOf(location.file)) || /^UnsupportedPseudo/.test(value?.type)) continue
    job.warn({
      message: `invalid CSS: ${message}`,
      location,
      hint: 'Browsers ignore it too. Look for a missing ":" or ";".',
    })
  }
  return follow(code, result.code.toString(), result.map ? (JSON.parse(result.map.toString()) as SourceMap) : undefined)
}
