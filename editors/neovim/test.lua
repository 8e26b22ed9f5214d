-- Drives `parlogc lsp`, which must be on the PATH, through Neovim's own client:
--     nvim --headless --clean -c 'luafile editors/neovim/test.lua'

local function same(found, expected)
  assert(vim.deep_equal(found, expected), vim.inspect(found) .. " is not " .. vim.inspect(expected))
end

local function wait_for(what, holds)
  assert(vim.wait(60000, holds, 20), "no " .. what)
end

local function codes()
  return vim.tbl_map(function(found) return found.code or found.user_data.lsp.code end, vim.diagnostic.get(0))
end

local function ask(method, params)
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000)))
  return assert(answer.result, vim.inspect(answer))
end

-- The parameters for the cursor on the first character of a text.
local function at(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, text)
  return vim.lsp.util.make_position_params(0, "utf-16")
end

local function jump(text)
  vim.lsp.util.jump_to_location(ask("definition", at(text))[1], "utf-16")
  return vim.fn.expand("%:t"), vim.fn.expand("<cword>")
end

local function run()
  dofile(debug.getinfo(1, "S").source:match("@(.*/)") .. "parlog.lua")
  local folder = vim.fn.tempname() .. " é"
  vim.fn.mkdir(folder)
  vim.fn.writefile({
    ":- module(counter, [counter/2]).",
    "% Keeps a sum.",
    "mode counter(messages?, sum?).",
    "counter([], _).",
    "counter([add(N)|Ms], S) <- T is S+N, counter(Ms, T).",
    "counter([get(R)|Ms], S) <- R = S, counter(Ms, S).",
  }, folder .. "/counter.par")
  local good = 'main <- print("😀é"), counter([add(1), get(N)], 0), length([N], L), print(L).'
  vim.fn.writefile({ ":- use_module(counter).", good }, folder .. "/main.par")
  local main = vim.fn.fnameescape(folder .. "/main.par")
  vim.cmd("edit " .. main)
  wait_for("server", function() return next(vim.lsp.buf_get_clients(0)) ~= nil end)

  -- A slip in text that has not been saved, behind characters of two and four bytes.
  local column = good:find("get") - 1
  vim.api.nvim_buf_set_text(0, 1, column, 1, column + 3, { "gett" })
  wait_for("warning", function() return #codes() > 0 end)
  same({ codes(), vim.diagnostic.get(0)[1].col }, { { "no_match" }, column })

  local place = at("gett")
  local range = { start = place.position, ["end"] = place.position }
  local fix = ask("codeAction", { textDocument = place.textDocument, range = range, context = { diagnostics = {} } })[1]
  vim.lsp.util.apply_workspace_edit(fix.edit, "utf-16")
  same(vim.fn.getline(2), good)
  wait_for("end to the warning", function() return #codes() == 0 end)

  local hover = ask("hover", at("counter(["))
  for _, part in ipairs({ "counter(messages?, sum?)", "add(integer)", "exclusive clauses", "Keeps a sum." }) do
    assert(hover.contents.value:find(part, 1, true), hover.contents.value)
  end
  same(#ask("references", vim.tbl_extend("force", at("counter(["), { context = { includeDeclaration = false } })), 4)
  same(ask("documentSymbol", { textDocument = place.textDocument })[1].name, "main/0")

  vim.fn.append(2, "half <- cou")
  wait_for("error", function() return #codes() > 0 end)
  place.position = { line = 2, character = 11 }
  same(ask("completion", place)[1].label, "counter")

  same({ jump("counter([") }, { "counter.par", "counter" })
  vim.cmd("buffer " .. main)
  same({ jump("length") }, { "lists.par", "length" })
end

local passed, why = pcall(run)
print(passed and "the Neovim test passed\n" or why .. "\n")
vim.cmd(passed and "qall!" or "cquit!")
