// The app's own files for the benchmarks. The same count always gives the same text.
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

export function writeFiles(root, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true })
    writeFileSync(join(root, name), text)
  }
}

/** An object of `count` files. `make` gives each one's name and text. */
export function numbered(count, make) {
  return Object.fromEntries(Array.from({ length: count }, (_, n) => make(n)))
}

/** A jQuery plugin of about 1 kB. */
export const classicScript = (n) => `// Keeps list ${n} sorted and filtered.
;(function ($) {
  'use strict'
  var defaults = { key: 'field${n}', limit: ${10 + (n % 40)}, emptyText: 'Nothing in list ${n}' }

  function compare(left, right) {
    return String(left[defaults.key]).localeCompare(String(right[defaults.key])) || left.id - right.id
  }

  $.fn.list${n} = function (options) {
    var settings = $.extend({}, defaults, options)
    return this.each(function () {
      var element = $(this)
      element.on('input.list${n}', 'input', function (event) {
        var wanted = event.target.value.trim().toLowerCase()
        var rows = (element.data('rows') || []).filter(function (row) {
          return row.title.toLowerCase().indexOf(wanted) >= 0 && row.rank % ${2 + (n % 7)} !== 1
        })
        var items = rows.sort(compare).slice(0, settings.limit).map(function (row) {
          return $('<li class="row-${n}">').text(row.title)
        })
        element.find('ul').empty().append(items.length ? items : settings.emptyText)
      })
    })
  }
})(window.jQuery)
`

/** A Stimulus controller of about 1 kB. */
export const controller = (n) => `import { Controller } from '@hotwired/stimulus'
import { ${['debounce', 'throttle'][n % 2]} as limit, ${['groupBy', 'keyBy', 'countBy'][n % 3]} as index } from 'lodash-es'

interface Row {
  id: number
  kind: string
  amount: number
}

export default class Table${n} extends Controller<HTMLElement> {
  static targets = ['total${n}', 'query']
  declare readonly queryTarget: HTMLInputElement
  private rows: Row[] = []

  connect(): void {
    this.element.addEventListener('input', limit(() => void this.refresh(), ${100 + n}))
  }

  async refresh(): Promise<void> {
    const response = await fetch(\`/tables/${n}?q=\${encodeURIComponent(this.queryTarget.value)}\`)
    this.rows = (await response.json()) as Row[]
    const total = this.rows.reduce((sum, row) => sum + row.amount * ${1 + (n % 9)}, 0)
    this.element.dataset.kinds = Object.keys(index(this.rows, 'kind')).join(' ')
    this.dispatch('refreshed${n}', { detail: { total, first: this.rows[0]?.id ?? null } })
  }
}
`
