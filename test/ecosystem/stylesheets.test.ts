import { judge } from './support/judge.ts'

const RED = 'rgb(255, 0, 0)'

judge({
  bootstrap: {
    js: `import { Tooltip } from 'bootstrap'; new Tooltip(app, { title: 'Tip' }).show()`,
    css: '@import "bootstrap";',
    html: 'Hi',
    check: `[text('.tooltip'), style('.tooltip', 'z-index')]`,
    is: ['Tip', '1080'],
  },
  'bootstrap, in Sass': {
    scss: '$primary: red; @import "bootstrap/scss/bootstrap";',
    html: '<a class="btn btn-primary">Go</a>',
    check: `style('a', 'background-color')`,
    is: RED,
  },
  'bootstrap3, in Less': {
    less: '@import "bootstrap3/less/bootstrap"; @brand-primary: red;',
    html: '<a class="btn btn-primary"><i class="glyphicon glyphicon-ok"></i></a>',
    check: `[style('a', 'background-color'), loadedFonts()]`,
    is: [RED, ['Glyphicons Halflings']],
  },
  bulma: {
    css: `@import 'bulma/css/bulma.css';`,
    html: '<p class="columns"></p>',
    check: `style('p', 'display')`,
    is: 'flex',
  },
  'bulma, in Sass': {
    scss: '@use "bulma/sass" with ($family-primary: fantasy);',
    check: `style('body', 'font-family')`,
    is: 'fantasy',
  },
  'foundation-sites, in Sass': {
    js: `import $ from 'jquery'; import 'foundation-sites'; $(document).foundation()`,
    scss: `$button-background: red; @import "foundation-sites/scss/foundation";
      @include foundation-global-styles; @include foundation-button;`,
    html: '<a class="button" data-toggle="p">Go</a><p id="p" data-toggler=".on"></p>',
    check: `[style('a', 'background-color'), find('a').getAttribute('aria-controls')]`,
    is: [RED, 'p'],
  },
  'uikit, in Less': {
    js: `import UIkit from 'uikit'; import Icons from 'uikit/dist/js/uikit-icons'; UIkit.use(Icons)`,
    less: '@import "uikit/src/less/uikit.theme.less"; @global-link-color: red;',
    html: '<a>Go</a><i uk-icon="heart"></i><input type="checkbox" class="uk-checkbox" checked>',
    check: `style('a', 'color') === '${RED}' && count('i svg') && imageLoads(style('input', 'background-image'))`,
    is: true,
  },
  tailwindcss: {
    css: '@import "tailwindcss"; @theme { --color-brand: red; }',
    html: '<p class="p-4 text-brand">Hi</p>',
    check: `[style('p', 'color'), style('p', 'padding-top')]`,
    is: [RED, '16px'],
  },
  daisyui: {
    css: '@import "tailwindcss"; @plugin "daisyui";',
    html: '<a class="btn">Go</a>',
    check: `style('a', 'height')`,
    is: '40px',
  },
  '@picocss/pico': {
    css: '@import "@picocss/pico";',
    html: '<button>Go</button>',
    check: `style('button', 'background-color')`,
    is: 'rgb(1, 114, 173)',
  },
  '@picocss/pico, in Sass': {
    scss: '@use "@picocss/pico/scss/pico" with ($theme-color: "red");',
    html: '<button>Go</button>',
    check: `style('button', 'background-color')`,
    is: 'rgb(197, 47, 33)',
  },
  'normalize.css': { css: '@import "normalize.css";', check: `style('body', 'margin-top')`, is: '0px' },
  'animate.css': {
    js: `import 'animate.css'`,
    html: '<p class="animate__animated animate__infinite animate__bounce">Hi</p>',
    check: `find('p').getAnimations()[0].animationName`,
    is: 'bounce',
  },
  'open-props': {
    css: '@import "open-props/style"; @import "open-props/normalize"; #app { padding: var(--size-3) }',
    check: `[style('#app', 'padding-top'), style('#app', 'box-sizing')]`,
    is: ['16px', 'border-box'],
  },
  'govuk-frontend, in Sass': {
    js: `import { initAll } from 'govuk-frontend'; document.body.className = 'govuk-frontend-supported'; initAll()`,
    scss: `$govuk-assets-path: "../node_modules/govuk-frontend/dist/govuk/assets/";
      @import "node_modules/govuk-frontend/dist/govuk/index";`,
    html: '<button class="govuk-button" data-module="govuk-button">Go</button>',
    check: `[count('[data-govuk-button-init]'), loadedFonts()]`,
    is: [1, ['GDS Transport']],
  },
  '@primer/css, in Sass': {
    scss: '@import "@primer/css/core/index.scss";',
    html: '<p class="d-flex"></p>',
    check: `style('p', 'display')`,
    is: 'flex',
  },
  'sass-mq': {
    scss: `@use 'sass-mq' as mq; #app { @include mq.mq($from: tablet) { color: red } }`,
    check: `style('#app', 'color')`,
    is: RED,
  },
  '@radix-ui/colors': {
    css: '@import "@radix-ui/colors/blue.css"; #app { color: var(--blue-9) }',
    check: `style('#app', 'color')`,
    is: 'rgb(0, 144, 255)',
  },
  'swiper, through @import': {
    css: '@import "swiper/css";',
    html: '<p class="swiper-wrapper"></p>',
    check: `style('p', 'display')`,
    is: 'flex',
  },
})
