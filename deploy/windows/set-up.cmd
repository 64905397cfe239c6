@echo off
rem Installs labsys for this user, creates a lab and opens its set-up page. Double-click it, or give the answers:
rem     set-up.cmd [SHARE [FOLDER]]
rem Running it again installs this version and keeps the lab.
setlocal
set "SOURCE=%~dp0..\.."
set "SHARE=%~1"
set "FOLDER=%~2"
if not defined FOLDER set "FOLDER=%LOCALAPPDATA%\labsys"
set "PYTHON=%FOLDER%\venv\Scripts\python.exe"
rem That module came with Python 3.11.
set "IS_RECENT=import tomllib"

if exist "%FOLDER%\lab\labsys.toml" goto environment
if not defined SHARE set /p "SHARE=Where do the instruments save, as in \\server\tribology? "
if not defined SHARE goto no_share
rem Explorer's "Copy as path" adds quotes.
set "SHARE=%SHARE:"=%"

:environment
rem An environment is made afresh if its making was cut short, or if its Python has been removed.
if not exist "%PYTHON%" goto search
"%PYTHON%" -m pip --version >nul 2>nul
if not errorlevel 1 goto install
:search
set "FOUND=py -3"
py -3 -c "%IS_RECENT%" >nul 2>nul
if not errorlevel 1 goto create
set "FOUND=python"
python -c "%IS_RECENT%" >nul 2>nul
if errorlevel 1 goto no_python
:create
%FOUND% -m venv --clear "%FOLDER%\venv"
if errorlevel 1 goto failed

:install
echo Installing labsys in "%FOLDER%". This takes a few minutes.
"%PYTHON%" -m pip install --quiet --disable-pip-version-check -c "%SOURCE%\constraints.txt" "%SOURCE%[native]"
if errorlevel 1 goto failed

if exist "%FOLDER%\lab\labsys.toml" goto start
rem The dot keeps a backslash at the end of the share's name from escaping the quote.
"%PYTHON%" -P -m labsys init "%FOLDER%\lab" --share "%SHARE%\."
if errorlevel 1 goto failed

:start
echo @"%%~dp0venv\Scripts\python.exe" -P -m labsys serve --lab "%%~dp0lab" --open /> "%FOLDER%\start.cmd"
echo @pause>> "%FOLDER%\start.cmd"
echo Keep this window open. Next time, start labsys with "%FOLDER%\start.cmd".
"%PYTHON%" -P -m labsys serve --lab "%FOLDER%\lab" --open /setup
if errorlevel 1 goto failed
exit /b 0

:no_share
echo labsys needs the folder to which the instruments save.
goto failed
:no_python
echo labsys needs Python 3.11 or later. Install it from python.org, and run this file again.
:failed
echo labsys is not running. The lines above say why.
pause
exit /b 1
