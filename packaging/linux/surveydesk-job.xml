<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-surveydesk-job">
    <comment>SurveyDesk job</comment>
    <sub-class-of type="application/json"/>
    <icon name="surveydesk"/>
    <glob pattern="*.sdjob"/>
  </mime-type>
</mime-info>
