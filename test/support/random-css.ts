import { seeded } from './random.ts'

// Each family holds declarations that act on each other: shorthands, longhands, logical and prefixed forms, fallbacks.
const FAMILIES = [
  'margin: 1px 2px|margin: 0|margin-left: 3px|margin-inline-start: 4px|margin-inline: 5px|margin-top: 0.5em|margin-block: 6px|margin-right: 1foo|margin-bottom: auto',
  'padding: 1px|padding-left: calc(-5px)|padding-inline-end: 7px|padding-right: 2px|padding-top: 1.50e1px|padding: 0px 0em',
  'position: relative|position: sticky|inset: 1px 2px|top: 3px|left: 4px|right: 5px|bottom: 6px|inset-inline-start: 7px|inset: auto|inset: var(--n)',
  'border-radius: 1px|border-top-left-radius: 2px 3px|border-start-start-radius: 4px|-webkit-border-radius: 5px|border: 1px solid|border-top-color: #AABBCC|border-image: none',
  'color: #aabbcc|color: white|color: #ff0000|color: #1234|color: rgb(1 2 3 / 12.55%)|color: rgba(0, 0, 0, 0.3333)|color: hsl(120 50 50)|color: hsl(0.3turn 50% 50%)|color: rgb(10% 20 30)|color: oklch(0.6 0.1 200)|color: color(display-p3 1 0 0)|color: hwb(20 10% 10%)|color: light-dark(#eee, #222)|color: color-mix(in srgb, red 30%, blue)|color: rgb(from red r g 9)|color: rebeccapurple',
  'background: navy|background: -moz-linear-gradient(top, red, blue)|background: -webkit-linear-gradient(left, red, blue)|background-image: linear-gradient(in oklch, red, blue)|background-image: linear-gradient(red, 30%, blue)|background: conic-gradient(red 0 25%, blue 0 50%)|background-color: light-dark(#eee, #222)|background-position-x: 3px|background-clip: text|-webkit-background-clip: padding-box|background-size: 0.5em',
  'transform: translateX(-5px)|transform: translate3d(0, 0, 0) scale(1, 1)|-webkit-transform: rotate(0.25turn)|scale: 0.5|scale: 1|rotate: 10deg|translate: 1px 0',
  'animation: none 2s linear infinite|animation: 300ms k|animation-name: k|animation-timeline: auto|-webkit-animation-duration: 3s|transition: top 100ms|transition-behavior: allow-discrete|-webkit-transition: left 1s',
  'font-family: monospace, monospace|font-family: "serif"|font-family: "A  B", monospace|font: bold 1em/1.50 monospace|font-weight: normal|font-variant-numeric: tabular-nums|font-size: 1em|font-size-adjust: 0.5',
  'backdrop-filter: blur(8px)|-webkit-backdrop-filter: blur(4px)|user-select: none|-webkit-user-select: all|appearance: none|-webkit-appearance: auto|hyphens: auto|text-size-adjust: 100%|mask: none|mask-image: linear-gradient(red, blue)|-webkit-mask-size: 3px|mask-composite: exclude',
  'display: -webkit-box|display: flex|display: block flex|display: grid|flex: 1|flex: 1 1 0|flex: 0 0 auto|flex: 1 1 auto|flex: 0 0 auto 1|flex-basis: 0%|-webkit-box-flex: 2|gap: 1px|grid-gap: 2px|grid-area: 1 / 2|place-items: center|width: stretch|width: calc(100% / 3)|z-index: calc(3 / 2)|z-index: 2.0',
  '--n: 0.50px|--n: 300ms|--n:  1px   2px|--n: ;|--n: #AABBCC|--n: calc(1px + 2px)|--n: { a: b }|--n: 1px/**/2px|--m: var(--n, 0.5)|outline-offset: var(--n, 1px)|all: unset|all: revert-layer',
  '*zoom: 1|_height: 1px|color: red\\9|top: 1px !ie|filter: alpha(opacity=50)|filter: blur(1px)|opacity: 0.50|text-decoration: underline dotted|text-decoration-thickness: 2px|outline: 1px/**/solid',
].map((family) => family.split('|'))

const SELECTORS = [
  '.a',
  '.b',
  '.a.b',
  'p',
  '#i',
  '.a, #i',
  '.a, .b',
  'p, .c',
  '.a .c',
  '.a > p',
  ':is(.a, p)',
  ':where(.b)',
  '.a:dir(rtl)',
  ':not(.a, .b)',
  '.a::before',
  '.b, .a::after',
  '.b, .c:-moz-focusring',
  '.a:has(> p)',
  '[dir=rtl]',
  ':nth-child(2n + 1)',
]
const NESTED = [
  '&',
  '&.b',
  '.c',
  '> p',
  '& + &',
  '.a &',
  ':not(&)',
  'p, #i',
  '&::before',
  '&:first-child',
  '&-large',
  '+ .b',
  ':where(& > p)',
  'div:has(&)',
  ':nth-child(1 of &)',
]
const CONDITIONS = [
  '@media (min-width: 500px)',
  '@media (width < 800px)',
  '@media (400px <= width <= 800px)',
  '@media not print',
  '@supports (display: grid)',
  '@supports not (gap: 0.5px)',
  '@layer one',
  '@layer two',
  '@layer',
  '@container style(--n: 0.50px)',
]

export const RANDOM_MARKUP = `<div class="a" data-custom><p class="c" data-custom>x</p><p id="i" class="b" data-custom></p></div>
  <div class="a b" dir="rtl" data-custom><code class="c" data-custom>x</code></div><p class="b c" data-custom></p>`

/** A stylesheet of a few rules, most of which draw on one family, so that they meet. */
export function randomCss(seed) {
  const random = seeded(seed)
  // The first numbers of neighbouring seeds are alike.
  for (let round = 0; round < 3; round++) random(1)
  const pick = (list) => list[random(list.length)]
  const some = (most, make) => Array.from({ length: 1 + random(most) }, make).join('\n')
  const main = pick(FAMILIES)
  const declaration = () =>
    `${pick(random(5) ? main : pick(FAMILIES)).replace(/;$/, '')}${random(12) ? '' : ' !important'};`
  const item = (depth) => {
    if (depth > 1 || random(6) > 0) return declaration()
    return `${pick(random(2) ? NESTED : CONDITIONS)} { ${some(3, () => item(depth + 1))} }`
  }
  const rule = () => `${pick(SELECTORS)} { content: ""; ${some(5, () => item(0))} }`
  const rules = some(6, () => (random(4) ? rule() : `${pick(CONDITIONS)} { ${some(2, rule)} }`))
  return `${rules}\n@keyframes k { from { opacity: 0.5 } 100% { opacity: 1 } }`
}
