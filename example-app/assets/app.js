//= require jquery/dist/jquery
//= require bootstrap/dist/js/bootstrap.bundle
//= require_tree ./scripts

$(() => {
  $('#seasons').filterList({ items: '#charts > li', by: 'season', count: '#chart-count' })
})
