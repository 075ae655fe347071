import { judge } from './support/judge.ts'

judge({
  'react-hook-form': {
    jsx: `import { useForm } from 'react-hook-form'
      const Form = () => <input {...useForm({ defaultValues: { name: 'Ada' } }).register('name')} />
      createRoot(app).render(<Form />)`,
    check: `find('input').value`,
    is: 'Ada',
  },
  formik: {
    jsx: `import { Field, Formik } from 'formik'
      createRoot(app).render(<Formik initialValues={{ name: 'Ada' }}><Field name="name" /></Formik>)`,
    check: `find('input').value`,
    is: 'Ada',
  },
  yup: {
    js: `import { number, object } from 'yup'; window.result = object({ n: number() }).cast({ n: '7' })`,
    is: { n: 7 },
  },
  zod: {
    js: `import * as z from 'zod'; window.result = z.string().safeParse(1).error.issues[0].message`,
    is: 'Invalid input: expected string, received number',
  },
  ajv: {
    js: `import Ajv from 'ajv'; const validate = new Ajv().compile({ type: 'string', minLength: 2 })
      window.result = [validate('a'), validate('ab')]`,
    is: [false, true],
  },
  'choices.js': {
    js: `import Choices from 'choices.js'; new Choices('select')`,
    scss: '@import "choices.js/src/styles/choices";',
    html: '<select><option>One</option></select>',
    check: `style('.choices__inner', 'min-height')`,
    is: '44px',
  },
  'tom-select': {
    js: `import TomSelect from 'tom-select'; import 'tom-select/dist/css/tom-select.css'
      new TomSelect('select', { plugins: ['remove_button'] })`,
    html: '<select multiple><option selected>One</option></select>',
    check: `[count('.item .remove'), style('.ts-control', 'display')]`,
    is: [1, 'flex'],
  },
  inputmask: {
    js: `import Inputmask from 'inputmask'; window.result = Inputmask.format('1234', { mask: '99-99' })`,
    is: '12-34',
  },
  'intl-tel-input': {
    js: `import intlTelInput from 'intl-tel-input'; import 'intl-tel-input/styles'
      const input = intlTelInput(document.querySelector('input'), { loadUtils: () => import('intl-tel-input/utils') })
      await input.promise; window.result = input.isValidNumber()`,
    html: '<input type="tel" value="+4722334455">',
    check: `window.result && imageLoads(style('.iti__flag', 'background-image'))`,
    is: true,
  },
  nouislider: {
    js: `import noUiSlider from 'nouislider'; import 'nouislider/dist/nouislider.css'
      noUiSlider.create(app, { start: 20, range: { min: 0, max: 99 } })`,
    check: `[find('[role=slider]').ariaValueNow, style('#app', 'height')]`,
    is: ['20.0', '18px'],
  },
  dropzone: {
    js: `import { Dropzone } from 'dropzone'
      new Dropzone(app, { url: '/', autoProcessQueue: false }).addFile(new File(['Hi'], 'a.txt'))`,
    check: `text('.dz-filename')`,
    is: 'a.txt',
  },
  filepond: {
    js: `import * as FilePond from 'filepond'; import pt from 'filepond/locale/pt-br.js'; import 'filepond/dist/filepond.css'
      FilePond.create(document.querySelector('input'), pt)`,
    html: '<input type="file">',
    check: `[text('.filepond--label-action'), style('.filepond--root', 'position')]`,
    is: ['Clique aqui', 'relative'],
  },
  'libphonenumber-js': {
    js: `import parsePhoneNumber from 'libphonenumber-js'; window.result = parsePhoneNumber('+4722334455').formatNational()`,
    is: '22 33 44 55',
  },
})
