// A classic script, like the rest of the bundle: it has no import or export, so this adds to jQuery's global type.
interface JQuery {
  filterList(options: { items: string; by: string; count: string }): JQuery
}

/** Turns a group of buttons into a filter. A button shows the items whose `data-<by>` is its value; an empty value shows all. */
jQuery.fn.filterList = function (this: JQuery, { items, by, count }) {
  return this.on('click.filterList', 'button', ({ currentTarget: button, delegateTarget: group }) => {
    $('button', group).removeClass('active').attr('aria-pressed', 'false')
    $(button).addClass('active').attr('aria-pressed', 'true')

    const matches = $(items).filter((_index, item) => !button.value || item.dataset[by] === button.value)
    $(items).prop('hidden', true)
    matches.prop('hidden', false)
    $(count).text(matches.length)
  })
}
