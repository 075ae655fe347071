# Prints, as JSON, the order in which Sprockets joins the files of each tree below a folder.
require 'json'
require 'sprockets'

orders = Dir.children(ARGV[0]).to_h do |name|
  tree = File.join(ARGV[0], name)
  environment = Sprockets::Environment.new(tree)
  environment.append_path('assets')
  environment.append_path('vendor')
  bundle = %w[app.js app.css].filter_map { |entry| environment[entry] }.first
  [name, bundle.to_s.scan(/from\("(.+?)"\)/).flatten]
end
puts JSON.generate(orders)
