@echo off
rem Runs this repository's copy of totango-gitops, from any folder. It needs Node 20.18 or later.
setlocal
set TOTANGO_LAUNCHER=1
node "%~dp0.github\totango-gitops\cli.cjs" %*
