@echo off
rem Makes the bundle that this script lies in open .sdjob files, for the current user.
set "program=%~dp0surveydesk-window.exe"
set "classes=HKCU\Software\Classes"
reg add "%classes%\.sdjob" /ve /d "SurveyDesk.Job" /f || exit /b 1
reg add "%classes%\SurveyDesk.Job" /ve /d "SurveyDesk job" /f || exit /b 1
reg add "%classes%\SurveyDesk.Job\DefaultIcon" /ve /d "%program%,0" /f || exit /b 1
reg add "%classes%\SurveyDesk.Job\shell\open\command" /ve /d "\"%program%\" \"%%1\"" /f || exit /b 1
echo SurveyDesk now opens .sdjob files. If you move this folder, run this again.
