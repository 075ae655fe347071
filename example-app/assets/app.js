//= require jquery/dist/jquery
//= require bootstrap/dist/js/bootstrap.bundle
//= require_tree ./scripts

// Turbo keeps a copy of each page for the Back button. Bootstrap's own hide() would finish after the copy is made.
$(document).on('turbo:before-cache', () => {
  $('#menu').removeClass('show collapsing').addClass('collapse').css('height', '')
  $('.navbar-toggler').addClass('collapsed').attr('aria-expanded', 'false')
})
