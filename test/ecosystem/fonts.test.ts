import { judge } from './support/judge.ts'

/** A browser loads a font only for text that is set in it, so the classes must have worked too. */
const icon = (classes, family, text = '') => ({
  html: `<i class="${classes}">${text}</i>`,
  check: 'loadedFonts()',
  is: [family],
})

judge({
  '@fortawesome/fontawesome-free': {
    css: '@import "@fortawesome/fontawesome-free/css/all.css";',
    ...icon('fa-solid fa-user', 'Font Awesome 7 Free'),
  },
  '@fortawesome/fontawesome-free, in Sass': {
    scss: `@use "@fortawesome/fontawesome-free/scss/variables" with ($font-path: "@fortawesome/fontawesome-free/webfonts");
      @use "@fortawesome/fontawesome-free/scss/fontawesome"; @use "@fortawesome/fontawesome-free/scss/solid";`,
    ...icon('fa-solid fa-user', 'Font Awesome 7 Free'),
  },
  'font-awesome, in Less': { less: '@import "font-awesome/less/font-awesome";', ...icon('fa fa-user', 'FontAwesome') },
  'bootstrap-icons': {
    js: `import 'bootstrap-icons/font/bootstrap-icons.css'`,
    ...icon('bi bi-heart', 'bootstrap-icons'),
  },
  'bootstrap-icons, in Sass': {
    scss: '@import "bootstrap-icons/font/bootstrap-icons";',
    ...icon('bi bi-heart', 'bootstrap-icons'),
  },
  'material-icons': {
    css: `@import 'material-icons/iconfont/material-icons.css';`,
    ...icon('material-icons', 'Material Icons', 'home'),
  },
  'material-icons, in Sass': {
    scss: `$material-icons-font-path: '~material-icons/iconfont/'; @import 'material-icons/iconfont/material-icons.scss';`,
    ...icon('material-icons', 'Material Icons', 'home'),
  },
  '@mdi/font': {
    css: '@import "@mdi/font/css/materialdesignicons.css";',
    ...icon('mdi mdi-home', 'Material Design Icons'),
  },
  remixicon: { js: `import 'remixicon/fonts/remixicon.css'`, ...icon('ri-home-line', 'remixicon') },
  primeicons: { css: `@import 'primeicons/primeicons.css';`, ...icon('pi pi-check', 'primeicons') },
  '@fontsource/roboto': {
    js: `import '@fontsource/roboto'`,
    css: 'i { font-family: Roboto }',
    ...icon('', 'Roboto', 'Hi'),
  },
  '@fontsource-variable/inter': {
    css: '@import "@fontsource-variable/inter"; i { font-family: "Inter Variable" }',
    ...icon('', 'Inter Variable', 'Hi'),
  },
  'flag-icons': {
    js: `import '/node_modules/flag-icons/css/flag-icons.min.css'`,
    html: '<i class="fi fi-es"></i>',
    check: `imageLoads(style('i', 'background-image'))`,
    is: true,
  },
  'flag-icons, in Sass': {
    scss: '@use "flag-icons/sass/flag-icons" with ($flag-icons-included-countries: ("es", "gr"));',
    html: '<i class="fi fi-es"></i>',
    check: `imageLoads(style('i', 'background-image'))`,
    is: true,
  },
  'flag-icons, in Sass with the paths of its README': {
    scss: `@use "node_modules/flag-icons/sass/flag-icons" with (
      $flag-icons-path: "node_modules/flag-icons/flags", $flag-icons-included-countries: ("es", "gr"));`,
    html: '<i class="fi fi-es"></i>',
    check: `imageLoads(style('i', 'background-image'))`,
    is: true,
  },
})
