<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="reservar_tab" label="ReserVar">
$groups
      </tab>
    </tabs>
  </ribbon>
</customUI>
