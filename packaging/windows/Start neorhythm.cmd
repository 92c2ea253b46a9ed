@echo off
rem Starts the app. The window stays open if it fails, so that the message can be read.
"%~dp0neorhythm.exe" app %* || pause
