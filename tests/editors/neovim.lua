-- Drives `rulec lsp` through Neovim, set up as the docs say. From the root, with rulec on the PATH:
--   nvim --headless --clean -l tests/editors/neovim.lua
dofile("tools/editor/neovim.lua")
vim.cmd("filetype on")

local folder = vim.fn.tempname() .. "/Türen #1"
vim.fn.mkdir(folder, "p")
vim.env.XDG_CACHE_HOME = vim.fn.tempname()
vim.fn.writefile({}, folder .. "/rulevm.toml")
vim.fn.writefile({ "/// 🚪 is wide.", "fn wide(door: IfcDoor) -> bool = door.OverallWidth > 900 mm" }, folder .. "/ours.rule")

local function same(found, expected)
  assert(vim.deep_equal(found, expected), vim.inspect(found) .. " is not " .. vim.inspect(expected))
end

local function await(what, holds)
  assert(vim.wait(30000, holds, 10), "waited in vain for " .. what)
end

local function lines()
  return vim.api.nvim_buf_get_lines(0, 0, -1, false)
end

--- The file is never saved.
local function edit(name, text)
  vim.cmd.edit(vim.fn.fnameescape(folder .. "/" .. name))
  vim.api.nvim_buf_set_lines(0, 0, -1, false, text)
  await("the server", function() return #vim.lsp.get_clients({ bufnr = 0 }) == 1 end)
end

local function put_cursor(line, after)
  vim.api.nvim_win_set_cursor(0, { line, select(2, lines()[line]:find(after, 1, true)) })
end

local function ask(method, more)
  local parameters = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  local answer = assert(vim.lsp.get_clients({ bufnr = 0 })[1]:request_sync("textDocument/" .. method, parameters, 30000, vim.api.nvim_get_current_buf()))
  return answer.result, answer.err
end

local function offer(label)
  return vim.iter((ask("completion"))):find(function(item) return item.label == label end)
end

vim.o.virtualedit = "onemore"
edit("a.rule", { "use ours", 'rule A1 "Türen" {', '  given IfcDoor then "🚪é" != .Nmae and .wide', "}" })

-- A diagnostic stands on its word after characters of two and four bytes, and its fix mends it.
await("an error", function() return #vim.diagnostic.get(0) == 1 end)
local problem = vim.diagnostic.get(0)[1]
same(lines()[3]:sub(problem.col + 1, problem.end_col), "Nmae")
put_cursor(3, ".Nm")
vim.lsp.buf.code_action({ apply = true })
await("no error", function() return #vim.diagnostic.get(0) == 0 end)
same(lines()[3], '  given IfcDoor then "🚪é" != .Name and .wide')

put_cursor(3, ".Na")
assert(ask("hover").contents.value:find("IfcRoot.Name: IfcLabel", 1, true))
put_cursor(3, ".wi")
assert(ask("hover").contents.value:find("🚪 is wide.", 1, true))
same(vim.uri_to_fname(ask("definition").uri), folder .. "/ours.rule")
same(#ask("references", { context = { includeDeclaration = true } }), 2)
same(#ask("references", { context = { includeDeclaration = false } }), 1)
same(ask("documentSymbol")[1].name, "A1")

-- A rename reaches a file that is not open, and a bad one is refused.
assert(select(2, ask("rename", { newName = "then" })).message:find("word of the language"))
vim.lsp.util.apply_workspace_edit(ask("rename", { newName = "roomy" }), "utf-16")
same(lines()[3], '  given IfcDoor then "🚪é" != .Name and .roomy')
assert(vim.fn.getbufline(vim.fn.bufnr("ours.rule"), 2)[1]:find("^fn roomy%("))

-- Completion and signatures work on text that does not parse, typed in steps.
edit("b.rule", { 'rule B1 "é" {', "given IfcDoor" })
vim.api.nvim_buf_set_text(0, 1, 13, 1, 13, { ' then "🚪" != .prop' })
put_cursor(2, ".prop")
same(offer("property").textEdit.newText, 'property("$0")')
vim.api.nvim_buf_set_lines(0, 1, 2, false, { 'given IfcDoor then "🚪" != .property("Pset_DoorCommon", "FireE' })
put_cursor(2, "FireE")
same(ask("signatureHelp").activeParameter, 2)
vim.lsp.util.apply_text_edits({ offer("FireExit").textEdit }, vim.api.nvim_get_current_buf(), "utf-16")
vim.api.nvim_buf_set_lines(0, 1, 2, false, { lines()[2] .. ")", "}" })
vim.lsp.buf.format({ timeout_ms = 30000 })
same(lines(), { 'rule B1 "é" {', '  given IfcDoor then "🚪" != .property("Pset_DoorCommon", "FireExit")', "}" })

-- The standard library opens as a file, in which one can go on.
put_cursor(2, ".prop")
vim.lsp.util.show_document(ask("definition"), "utf-16")
assert(vim.api.nvim_get_current_line():find("^fn property%(object: IfcObjectDefinition, set"))
await("the server", function() return #vim.lsp.get_clients({ bufnr = 0 }) == 1 end)
put_cursor(vim.fn.line(".") + 1, ".find_")
assert(ask("hover").contents.value:find("fn find_property", 1, true))

edit("a.examples", { "== pass é", '#1 = IfcDoor(Name: "🚪", Tga: "a")' })
await("an error in the examples", function() return #vim.diagnostic.get(0) == 1 end)
put_cursor(2, '", T')
assert(offer("Tag"))

same(select(2, ask("noSuchRequest")).code, -32601)
print("Neovim and rulec lsp agree\n")
