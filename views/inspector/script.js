const notice = document.getElementById('status')

document.addEventListener('click', async ({ target }) => {
  const call = target.dataset.copy
  if (!call) return
  // The clipboard needs HTTPS or localhost.
  if (!navigator.clipboard) return prompt('Copy this:', call)
  await navigator.clipboard.writeText(call)
  notice.textContent = `Copied ${call}`
  setTimeout(() => notice.replaceChildren(), 2500)
})

document.getElementById('measure').addEventListener('click', () => {
  if (!document.getElementById('sizes')) notice.textContent = 'Building for production…'
})

const filter = document.getElementById('filter')

/** A bundle whose own name matches shows all of its files. */
function applyFilter() {
  const wanted = filter.value.trim()
  const matches = (name = '') => name.toLowerCase().includes(wanted.toLowerCase())
  const sections = [...document.querySelectorAll('section[data-bundle], section:has([data-name])')]
  for (const section of sections) {
    const rows = [...section.querySelectorAll('[data-name]')]
    const showsAll = matches(section.dataset.bundle)
    for (const row of rows) row.hidden = !showsAll && !matches(row.dataset.name)
    section.hidden = !showsAll && rows.every((row) => row.hidden)
    if (wanted) section.querySelector('details')?.setAttribute('open', '')
  }
  const isEmpty = wanted && sections.every((section) => section.hidden)
  document.getElementById('no-match').textContent = isEmpty ? `Nothing matches “${wanted}”.` : ''
}

filter.addEventListener('input', () => {
  applyFilter()
  const url = new URL(location.href)
  if (filter.value) url.searchParams.set('filter', filter.value)
  else url.searchParams.delete('filter')
  history.replaceState(null, '', url)
})

filter.value = new URLSearchParams(location.search).get('filter') ?? ''
applyFilter()
