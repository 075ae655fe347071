import { judge } from './support/judge.ts'

/** For the plugins that expect jQuery as a global, as their READMEs load it with a script tag. */
const files = { 'lib/jquery.js': `import $ from 'jquery'; window.$ = window.jQuery = $` }

judge({
  jquery: { js: `import $ from 'jquery'; $('<p>').text('Hi').appendTo('#app')`, check: `text('p')`, is: 'Hi' },
  'jquery-ui': {
    js: `import './lib/jquery.js'; import 'jquery-ui/dist/jquery-ui.js'; import 'jquery-ui/themes/base/all.css'
      $('#app').datepicker()`,
    files,
    check: `imageLoads(style('.ui-icon', 'background-image'))`,
    is: true,
  },
  'jquery-ui, one widget': {
    js: `import './lib/jquery.js'; import 'jquery-ui/ui/widgets/sortable'; $('#app').sortable()`,
    files,
    check: `count('.ui-sortable')`,
    is: 1,
  },
  // This package and the next export a function that adds the plugin to jQuery.
  select2: {
    js: `import $ from 'jquery'; import select2 from 'select2'; import 'select2/dist/css/select2.css'
      select2(window, $); $('select').select2()`,
    html: '<select><option>One</option></select>',
    check: `[text('.select2-selection__rendered'), style('.select2-selection', 'height')]`,
    is: ['One', '28px'],
  },
  'slick-carousel': {
    js: `import $ from 'jquery'; import slick from 'slick-carousel'
      import 'slick-carousel/slick/slick.css'; import 'slick-carousel/slick/slick-theme.css'
      slick(window, $); $('#app').slick()`,
    html: '<div>a</div><div>b</div>',
    check: `[text('.slick-current'), style('.slick-list', 'overflow-x')]`,
    is: ['a', 'hidden'],
  },
  'datatables.net-dt': {
    js: `import DataTable from 'datatables.net-dt'; new DataTable('table', { columns: [{ title: 'n' }], data: [[2], [1]] })`,
    css: '@import "datatables.net-dt";',
    html: '<table></table>',
    check: `[text('tbody td'), style('.dt-container', 'position')]`,
    is: ['1', 'relative'],
  },
  'jquery-validation': {
    js: `import $ from 'jquery'; import 'jquery-validation'; $('form').validate().form()`,
    html: '<form><input name="a" required></form>',
    check: `text('label.error')`,
    is: 'This field is required.',
  },
  'magnific-popup': {
    js: `import $ from 'jquery'; import 'magnific-popup'; $.magnificPopup.open({ items: { src: '<p>Hi</p>' } })`,
    scss: '@use "magnific-popup/src/css/main";',
    check: `style('.mfp-bg', 'opacity')`,
    is: '0.8',
  },
  'owl.carousel': {
    js: `import './lib/jquery.js'; import 'owl.carousel/dist/assets/owl.carousel.css'; import 'owl.carousel'
      $('.owl-carousel').owlCarousel()`,
    files,
    html: '<div class="owl-carousel"><div>a</div><div>b</div></div>',
    check: `style('.owl-item', 'float')`,
    is: 'left',
  },
  toastr: {
    js: `import toastr from 'toastr'; toastr.success('Saved', '', { timeOut: 0 })`,
    less: '@import "toastr/toastr";',
    check: `[text('.toast-message'), style('.toast', 'background-color')]`,
    is: ['Saved', 'rgb(81, 163, 81)'],
  },
  daterangepicker: {
    js: `import $ from 'jquery'; import 'daterangepicker'; import 'daterangepicker/daterangepicker.css'
      $('input').daterangepicker({ startDate: '01/02/2020', endDate: '01/05/2020' })`,
    html: '<input>',
    check: `find('input').value`,
    is: '01/02/2020 - 01/05/2020',
  },
  jstree: {
    js: `import $ from 'jquery'; import 'jstree'; import 'jstree/dist/themes/default/style.css'
      $('#app').jstree({ core: { data: ['Root'] } })`,
    check: `text('.jstree-anchor') === 'Root' && imageLoads(style('.jstree-themeicon', 'background-image'))`,
    is: true,
  },
})
