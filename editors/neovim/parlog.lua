-- Parlog and its relatives in Neovim 0.7 or later. Put this file in ~/.config/nvim/plugin.

---@type table<string, string>
local filetypes = { par = "parlog", ghc = "ghc", kl1 = "kl1", cp = "cp", fcp = "logix" }

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.par", "*.ghc", "*.kl1", "*.cp", "*.fcp" },
  ---@param event { buf: integer, file: string }
  callback = function(event)
    vim.bo[event.buf].filetype = filetypes[event.file:match("%w+$")]
    vim.bo[event.buf].syntax = "prolog"
    vim.bo[event.buf].commentstring = "% %s"
  end,
})

---@type integer?
local client

vim.api.nvim_create_autocmd("FileType", {
  pattern = { "parlog", "ghc", "kl1", "cp", "logix", "prolog" },
  ---@param event { buf: integer }
  callback = function(event)
    local server = { name = "parlogc", cmd = { "parlogc", "lsp" } }
    if vim.lsp.start then
      vim.lsp.start(server)
    else
      client = client or vim.lsp.start_client(server)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
