vim.filetype.add({ extension = { rule = "rule", examples = "examples" } })
vim.lsp.config("rulec", {
  cmd = { "rulec", "lsp" },
  filetypes = { "rule", "examples" },
  root_markers = { "rulevm.toml", ".git" },
})
vim.lsp.enable("rulec")
