import { judge } from './support/judge.ts'

judge({
  moment: {
    js: `import moment from 'moment'; window.result = moment('2020-03-01').format('MMMM Do')`,
    is: 'March 1st',
  },
  'moment, with a locale': {
    js: `import moment from 'moment'; import 'moment/locale/de'; window.result = moment('2020-03-01').locale('de').format('MMMM')`,
    is: 'März',
  },
  'moment-timezone': {
    js: `import moment from 'moment-timezone'; window.result = moment.utc('2020-03-01').tz('Asia/Tokyo').format('H z')`,
    is: '9 JST',
  },
  dayjs: {
    js: `import dayjs from 'dayjs'; import 'dayjs/locale/es'; import advancedFormat from 'dayjs/plugin/advancedFormat'
      dayjs.extend(advancedFormat); window.result = dayjs('2020-03-01').locale('es').format('MMMM Q')`,
    is: 'marzo 1',
  },
  'date-fns': {
    js: `import { format } from 'date-fns'; import { de } from 'date-fns/locale'
      window.result = format(new Date(2020, 2, 1), 'MMMM', { locale: de })`,
    is: 'März',
  },
  luxon: {
    js: `import { DateTime } from 'luxon'; window.result = DateTime.fromISO('2020-02-28').plus({ days: 2 }).toISODate()`,
    is: '2020-03-01',
  },
  flatpickr: {
    js: `import flatpickr from 'flatpickr'; import { German } from 'flatpickr/dist/l10n/de.js'; import 'flatpickr/dist/flatpickr.css'
      flatpickr('input', { inline: true, locale: German })`,
    html: '<input>',
    check: `[text('.flatpickr-weekday'), style('.flatpickr-day', 'height')]`,
    is: ['Mo', '39px'],
  },
  // It formats with Moment if it can require that.
  pikaday: {
    js: `import Pikaday from 'pikaday'
      new Pikaday({ field: document.querySelector('input'), format: 'D MMM YYYY' }).setDate(new Date(2020, 2, 1))`,
    css: `@import '../node_modules/pikaday/css/pikaday.css';`,
    html: '<input>',
    check: `[find('input').value, style('.pika-single', 'z-index')]`,
    is: ['1 Mar 2020', '9999'],
  },
  'react-datepicker': {
    jsx: `import DatePicker from 'react-datepicker'; import 'react-datepicker/dist/react-datepicker.css'
      createRoot(app).render(<DatePicker inline selected={new Date(2020, 2, 1)} />)`,
    check: `[text('.react-datepicker__current-month'), style('.react-datepicker__day', 'cursor')]`,
    is: ['March 2020', 'pointer'],
  },
  fullcalendar: {
    js: `import { Calendar } from 'fullcalendar'; import dayGrid from 'fullcalendar/daygrid'; import classic from 'fullcalendar/themes/classic'
      import 'fullcalendar/skeleton.css'; import 'fullcalendar/themes/classic/theme.css'; import 'fullcalendar/themes/classic/palette.css'
      new Calendar(app, { plugins: [dayGrid, classic], initialView: 'dayGridMonth', initialDate: '2020-03-01' }).render()`,
    check: `[count('[role=cell]'), style('#app', 'display')]`,
    is: [42, 'flex'],
  },
  rrule: {
    js: `import { datetime, RRule } from 'rrule'
      window.result = new RRule({ freq: RRule.WEEKLY, dtstart: datetime(2020, 3, 1), count: 2 }).all()[1].getUTCDate()`,
    is: 8,
  },
})
