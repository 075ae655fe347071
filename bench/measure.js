import { cpus, totalmem } from 'node:os'

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

/** Runs the contenders in turn, round after round, so that all meet the same noise. Gives each one's results. */
export async function inTurn(rounds, contenders) {
  const results = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]))
  for (let round = 0; round < rounds; round++) {
    const order = Object.entries(contenders)
    for (const [name, run] of round % 2 ? order.reverse() : order) results[name].push(await run(round))
  }
  return results
}

/** Prints rows of `[work, ours, peer's name, theirs, target]` as a Markdown table. Figures are `[number, unit]`. A target
 * is the `least` or `most` ratio, or a `limit` for our own figure. */
export function report(title, rows) {
  const show = ([value, unit]) =>
    `${Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 5 })} ${unit}`
  console.log(
    `\n## ${title}\n\n| Work | Ours | Peer | Theirs | Ratio | Target |\n| --- | --- | --- | --- | --- | --- |`,
  )
  for (const [work, ours, peer, theirs, { least, most, limit } = {}] of rows) {
    const ratio = ours[0] / theirs[0]
    const outcome = ratio < least || ratio > most || ours[0] > limit ? '**missed**' : 'met'
    const bound = (least && `≥ ${least}`) ?? (most && `≤ ${most}`) ?? (limit && `≤ ${show([limit, ours[1]])}`)
    const target = bound ? `${bound}: ${outcome}` : ''
    console.log(`| ${work} | ${show(ours)} | ${peer} | ${show(theirs)} | ${ratio.toPrecision(3)} | ${target} |`)
  }
}

export function machine() {
  return `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.versions.node}`
}
