<o:document-content xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0" xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0"><t:table t:name="sites">
<t:table-row><t:table-cell><p>lat</p></t:table-cell><t:table-cell><p>lon</p></t:table-cell><t:table-cell><p>price</p></t:table-cell><t:table-cell><p>open<s/>at</p></t:table-cell></t:table-row>
<t:table-row t:number-rows-repeated="2"><t:table-cell o:value-type="float" o:value="1.5" t:number-columns-repeated="2"><p>1.5</p></t:table-cell>
<t:table-cell o:value-type="currency" o:currency="EUR" o:value="12.5"><p>12,50 €</p></t:table-cell><t:table-cell o:value-type="time" o:time-value="PT08H00M00S"/></t:table-row>
</t:table></o:document-content>
