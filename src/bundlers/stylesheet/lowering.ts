// A feature is lowered for old browsers only where the result means exactly the same. Otherwise it stays as written.

import type { Location } from '../../base/errors.ts'
import type { Step } from '../../core/step.ts'
import type { Nesting } from './nesting.ts'

// esbuild would round these to 8 bits of sRGB, or draw a curve with a few straight pieces.
const NEVER_EXACT = ['color-functions', 'hwb', 'gradient-interpolation', 'gradient-midpoints']

// The first version of each browser that reads nested rules in full, and the first that reads `:is()`.
const SINCE: Record<string, { nesting: number; is: number }> = {
  chrome: { nesting: 120, is: 88 },
  edge: { nesting: 120, is: 88 },
  firefox: { nesting: 117, is: 78 },
  safari: { nesting: 17.2, is: 14 },
  ios: { nesting: 17.2, is: 14 },
  opera: { nesting: 106, is: 75 },
}

/** The value for esbuild's `supported`: the features that it must leave alone in this stylesheet, whatever the targets. */
export function featuresToKeep(css: string, nesting: Nesting): Record<string, boolean> {
  const features = [...NEVER_EXACT]
  if (nesting.cannotFlatten !== undefined) features.push('nesting')
  if (nesting.needsIs !== undefined) features.push('is-pseudo-class')
  if (!hasLegacyColors(css)) features.push('modern-rgb-hsl')
  return Object.fromEntries(features.map((feature) => [feature, true]))
}

/** Whether every `rgb()` and `hsl()` can be written with commas, which allows fewer units, without rounding. */
function hasLegacyColors(css: string): boolean {
  return [...css.matchAll(/\b(rgb|hsl)a?\(([^()]*)\)/gi)].every(([, name = '', list = '']) => {
    const [first = '', second = '', third = '', alpha = ''] = list.trim().split(/[\s,/]+/)
    const isPercent = (value: string): boolean => value.endsWith('%')
    if (/\.\d\d+%/.test(alpha) || isPercent(second) !== isPercent(third)) return false
    if (name.toLowerCase() === 'rgb') return isPercent(first) === isPercent(second)
    return isPercent(second) && /^-?\d*(\.\d{1,3})?(deg)?$/.test(first)
  })
}

/** The targets that cannot read a feature. */
export function targetsWithout({ project }: Step, feature: 'nesting' | 'is'): string[] {
  return project.config.targets.css.filter((target) => {
    const [, browser = '', version] = /^([a-z]+)(.*)/.exec(target) ?? []
    return Number(version) < (SINCE[browser]?.[feature] ?? Infinity)
  })
}

/** Says which targets will ignore nested rules, if there are any. `needs` is the feature that the result relies on. */
export function warnOfNesting(step: Step, needs: 'nesting' | 'is', location: Location): void {
  const lacking = targetsWithout(step, needs)
  if (lacking.length === 0) return
  step.warn({
    message:
      needs === 'is'
        ? `without :is(), this nested rule cannot be flattened exactly, so ${lacking.join(', ')} will ignore it`
        : `this rule cannot be flattened exactly, so the file's nesting stays, which ${lacking.join(', ')} may ignore`,
    location,
    hint: 'Write the selectors out in full, or raise "targets".',
  })
}
