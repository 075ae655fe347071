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

document.getElementById('filter').addEventListener('input', ({ target }) => {
  const wanted = target.value.trim().toLowerCase()
  for (const row of document.querySelectorAll('[data-name]'))
    row.hidden = !row.dataset.name.toLowerCase().includes(wanted)
  for (const section of document.querySelectorAll('section:has([data-name])')) {
    section.hidden = !section.querySelector('[data-name]:not([hidden])')
    if (wanted) section.querySelector('details')?.setAttribute('open', '')
  }
})
