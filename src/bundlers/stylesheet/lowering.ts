// A feature is lowered for old browsers only where the result means exactly the same. Otherwise it stays as written.

import { type CSSToken, TokenType } from '../../base/css-tokens.ts'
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
export function featuresToKeep(nesting: Nesting, hasModernColors: boolean): Record<string, boolean> {
  const features = [...NEVER_EXACT]
  if (nesting.cannotFlatten !== undefined) features.push('nesting')
  if (nesting.needsIs !== undefined) features.push('is-pseudo-class')
  if (hasModernColors) features.push('modern-rgb-hsl')
  return Object.fromEntries(features.map((feature) => [feature, true]))
}

/** Whether a statement has an `rgb()` or `hsl()` that would be rounded in the form with commas, which has fewer units. */
export function hasModernColor(tokens: CSSToken[]): boolean {
  return tokens.some((token, index) => {
    const name = token[0] === TokenType.Function && /^(rgb|hsl)a?$/i.exec(token[4].value)?.[1]
    if (!name) return false
    const values: string[] = []
    for (let next = index + 1; tokens[next]?.[0] !== TokenType.CloseParen; next++) {
      const [type, text = ''] = tokens[next] ?? []
      // esbuild does not convert a colour that contains `var()` or `calc()`.
      if (!type || type === TokenType.Function) return false
      if (text !== ',' && text !== '/') values.push(text)
    }
    const [first = '', second = '', third = '', alpha = ''] = values
    const isPercent = (value: string): boolean => value.endsWith('%')
    if (/\.\d\d+%/.test(alpha) || isPercent(second) !== isPercent(third)) return true
    if (name.toLowerCase() === 'rgb') return isPercent(first) !== isPercent(second)
    return !isPercent(second) || !/^-?\d*(\.\d{1,3})?(deg)?$/.test(first)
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
    kind: 'browser support',
    message:
      needs === 'is'
        ? `without :is(), this nested rule cannot be flattened exactly, so ${lacking.join(', ')} will ignore it`
        : `this rule cannot be flattened exactly, so the file's nesting stays, which ${lacking.join(', ')} may ignore`,
    location,
    hint: 'Write the selectors out in full, or raise "targets".',
  })
}
