// Tints the site red, which spares eyes that have adapted to the dark. The choice is kept from page to page.
$(() => {
  const button = $('#red-light')

  function setRedLight(on: boolean): void {
    $('html').toggleClass('red-light', on)
    button.attr('aria-pressed', String(on))
    localStorage.setItem('red-light', String(on))
  }

  button.on('click', () => setRedLight(!$('html').hasClass('red-light')))
  setRedLight(localStorage.getItem('red-light') === 'true')
})
