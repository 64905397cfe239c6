<!-- labsys as a Windows service, for the wrapper WinSW 2. docs/admin/operating.md says how to install it.
     %BASE% is the folder of this file and of labsys-service.exe. -->
<service>
  <id>labsys</id>
  <name>labsys</name>
  <description>Takes in the instruments' files, analyses them and serves the lab's pages.</description>

  <executable>%BASE%\venv\Scripts\labsys.exe</executable>
  <arguments>serve --lab "%BASE%\lab"</arguments>
  <env name="MPLCONFIGDIR" value="%BASE%\cache"/>
  <priority>belownormal</priority>

  <!-- On the network this is the computer's own account. In a workgroup, choose a user in services.msc instead. -->
  <serviceaccount>
    <domain>NT AUTHORITY</domain>
    <user>NetworkService</user>
  </serviceaccount>

  <startmode>Automatic</startmode>
  <delayedAutoStart/>
  <onfailure action="restart" delay="15 sec"/>

  <!-- Ctrl+C goes to labsys first, which stops its own workers. -->
  <stopparentprocessfirst>true</stopparentprocessfirst>
  <stoptimeout>60 sec</stoptimeout>

  <!-- Only why it did not start. The service's own log is in the lab's folder. -->
  <logpath>%BASE%\service-logs</logpath>
  <log mode="roll"/>
</service>
