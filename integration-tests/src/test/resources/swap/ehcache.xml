<config xmlns="http://www.ehcache.org/v3" xmlns:jsr107="http://www.ehcache.org/v3/jsr107">
  <service>
    <jsr107:defaults>
      <jsr107:cache name="templated" template="brief"/>
    </jsr107:defaults>
  </service>
  <cache-template name="brief">
    <expiry><ttl unit="minutes">2</ttl></expiry>
    <heap>10</heap>
  </cache-template>
  <cache alias="users" uses-template="brief"/>
  <cache alias="prices">
    <expiry><tti unit="minutes">3</tti></expiry>
    <heap>10</heap>
  </cache>
  <cache alias="eternal"><heap>10</heap></cache>
</config>
