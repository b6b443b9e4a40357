" Vim syntax for KL1. Where two items start at one place, the later wins.
if exists('b:current_syntax')
  finish
endif

syntax case match
syntax match kl1Operator "[-+*/\\^<>=~:?@#&$!;]"
syntax match kl1Variable "\<[A-Z_]\w*"
syntax match kl1Head "^[a-z]\w*"
syntax match kl1Module "\<[a-z]\w*\ze:[a-z']"
syntax keyword kl1Keyword otherwise alternatively
syntax keyword kl1Operator mod xor
syntax match kl1Neck ":-\|->\||"
syntax match kl1Directive "^:-\s*\%(module\|public\|with\|inline\)\>"
syntax match kl1Pragma "@\%(node\|priority\|lower_priority\)\>"
syntax match kl1Number "\<\d\+\%(\.\d\+\%([eE][-+]\=\d\+\)\=\|'\w\+\)\="
syntax match kl1Character "\<0'\%(\\.\|''\|.\)"
syntax match kl1Escape "\\." contained
syntax region kl1String start=+"+ end=+"+ contains=kl1Escape
syntax region kl1Atom start=+'+ end=+'+ contains=kl1Escape
syntax match kl1Comment "%.*" contains=@Spell
syntax region kl1Comment start="/\*" end="\*/" contains=@Spell
syntax sync minlines=200

highlight default link kl1Atom Constant
highlight default link kl1Character Character
highlight default link kl1Comment Comment
highlight default link kl1Directive PreProc
highlight default link kl1Escape SpecialChar
highlight default link kl1Head Function
highlight default link kl1Keyword Keyword
highlight default link kl1Module Type
highlight default link kl1Neck Statement
highlight default link kl1Number Number
highlight default link kl1Operator Operator
highlight default link kl1Pragma PreProc
highlight default link kl1String String
highlight default link kl1Variable Identifier

let b:current_syntax = 'kl1'
