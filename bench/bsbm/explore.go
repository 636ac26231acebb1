package bsbm

var explores = []explore{
	{`SELECT DISTINCT ?product ?label {
  ?product rdfs:label ?label ; a %type% ; bsbm:productFeature %feature1%, %feature2% ; bsbm:productPropertyNumeric1 ?value1 .
  FILTER (?value1 > %x%)
} ORDER BY ?label LIMIT 10`,
		`SELECT p.nr, p.label FROM product p
JOIN producttypeproduct t ON t.product = p.nr AND t.producttype = %type%
JOIN productfeatureproduct f1 ON f1.product = p.nr AND f1.productfeature = %feature1%
JOIN productfeatureproduct f2 ON f2.product = p.nr AND f2.productfeature = %feature2%
WHERE p.propertynum1 > %x% ORDER BY p.label LIMIT 10`},

	{`SELECT ?label ?comment ?producer ?feature ?text1 ?text2 ?text3 ?number1 ?number2 ?text4 ?text5 ?number4 {
  %product% rdfs:label ?label ; rdfs:comment ?comment ; bsbm:producer ?p ; dc:publisher ?p ; bsbm:productFeature ?f ;
    bsbm:productPropertyTextual1 ?text1 ; bsbm:productPropertyTextual2 ?text2 ; bsbm:productPropertyTextual3 ?text3 ;
    bsbm:productPropertyNumeric1 ?number1 ; bsbm:productPropertyNumeric2 ?number2 .
  ?p rdfs:label ?producer .
  ?f rdfs:label ?feature .
  OPTIONAL { %product% bsbm:productPropertyTextual4 ?text4 }
  OPTIONAL { %product% bsbm:productPropertyTextual5 ?text5 }
  OPTIONAL { %product% bsbm:productPropertyNumeric4 ?number4 }
}`,
		`SELECT p.label, p.comment, m.label, f.label, p.propertytex1, p.propertytex2, p.propertytex3,
  p.propertynum1, p.propertynum2, p.propertytex4, p.propertytex5, p.propertynum4
FROM product p JOIN producer m ON m.nr = p.producer
JOIN productfeatureproduct pf ON pf.product = p.nr JOIN productfeature f ON f.nr = pf.productfeature
WHERE p.nr = %product%`},

	{`SELECT ?product ?label {
  ?product rdfs:label ?label ; a %type% ; bsbm:productFeature %feature1% ;
    bsbm:productPropertyNumeric1 ?number1 ; bsbm:productPropertyNumeric3 ?number3 .
  FILTER (?number1 > %x% && ?number3 < %y%)
  OPTIONAL { ?product bsbm:productFeature %feature2% ; rdfs:label ?unwanted }
  FILTER (!bound(?unwanted))
} ORDER BY ?label LIMIT 10`,
		`SELECT p.nr, p.label FROM product p
JOIN producttypeproduct t ON t.product = p.nr AND t.producttype = %type%
JOIN productfeatureproduct f1 ON f1.product = p.nr AND f1.productfeature = %feature1%
WHERE p.propertynum1 > %x% AND p.propertynum3 < %y%
  AND NOT EXISTS (SELECT 1 FROM productfeatureproduct f2 WHERE f2.product = p.nr AND f2.productfeature = %feature2%)
ORDER BY p.label LIMIT 10`},

	{`SELECT DISTINCT ?product ?label ?text {
  {
    ?product rdfs:label ?label ; a %type% ; bsbm:productFeature %feature1%, %feature2% ;
      bsbm:productPropertyTextual1 ?text ; bsbm:productPropertyNumeric1 ?number1 .
    FILTER (?number1 > %x%)
  } UNION {
    ?product rdfs:label ?label ; a %type% ; bsbm:productFeature %feature1%, %feature3% ;
      bsbm:productPropertyTextual1 ?text ; bsbm:productPropertyNumeric2 ?number2 .
    FILTER (?number2 > %y%)
  }
} ORDER BY ?label OFFSET 5 LIMIT 10`,
		`SELECT p.nr, p.label, p.propertytex1 FROM product p
JOIN producttypeproduct t ON t.product = p.nr AND t.producttype = %type%
JOIN productfeatureproduct f1 ON f1.product = p.nr AND f1.productfeature = %feature1%
WHERE p.propertynum1 > %x% AND p.nr IN (SELECT product FROM productfeatureproduct WHERE productfeature = %feature2%)
  OR p.propertynum2 > %y% AND p.nr IN (SELECT product FROM productfeatureproduct WHERE productfeature = %feature3%)
ORDER BY p.label LIMIT 10 OFFSET 5`},

	{`SELECT DISTINCT ?product ?label {
  ?product rdfs:label ?label ; bsbm:productFeature ?feature ;
    bsbm:productPropertyNumeric1 ?similar1 ; bsbm:productPropertyNumeric2 ?similar2 .
  %product% bsbm:productFeature ?feature ; bsbm:productPropertyNumeric1 ?own1 ; bsbm:productPropertyNumeric2 ?own2 .
  FILTER (%product% != ?product)
  FILTER (?similar1 < ?own1 + 120 && ?similar1 > ?own1 - 120)
  FILTER (?similar2 < ?own2 + 170 && ?similar2 > ?own2 - 170)
} ORDER BY ?label LIMIT 5`,
		`SELECT DISTINCT p.nr, p.label FROM product own
JOIN productfeatureproduct ownf ON ownf.product = own.nr
JOIN productfeatureproduct f ON f.productfeature = ownf.productfeature
JOIN product p ON p.nr = f.product
WHERE own.nr = %product% AND p.nr <> own.nr
  AND p.propertynum1 < own.propertynum1 + 120 AND p.propertynum1 > own.propertynum1 - 120
  AND p.propertynum2 < own.propertynum2 + 170 AND p.propertynum2 > own.propertynum2 - 170
ORDER BY p.label LIMIT 5`},

	{`SELECT ?product ?label { ?product rdfs:label ?label ; a bsbm:Product . FILTER regex(?label, %word%) }`,
		`SELECT nr, label FROM product WHERE label LIKE '%' || %word% || '%'`},

	{`SELECT ?label ?offer ?price ?vendor ?vendorLabel ?review ?title ?reviewer ?name ?rating1 ?rating2 {
  %product% rdfs:label ?label .
  OPTIONAL {
    ?offer bsbm:product %product% ; bsbm:price ?price ; bsbm:vendor ?vendor ; dc:publisher ?vendor ; bsbm:validTo ?date .
    ?vendor rdfs:label ?vendorLabel ; bsbm:country <http://downlode.org/rdf/iso-3166/countries#DE> .
    FILTER (?date > %today%)
  }
  OPTIONAL {
    ?review bsbm:reviewFor %product% ; rev:reviewer ?reviewer ; dc:title ?title .
    ?reviewer foaf:name ?name .
    OPTIONAL { ?review bsbm:rating1 ?rating1 }
    OPTIONAL { ?review bsbm:rating2 ?rating2 }
  }
}`,
		`SELECT p.label, o.nr, o.price, v.nr, v.label, r.nr, r.title, a.nr, a.name, r.rating1, r.rating2 FROM product p
LEFT JOIN (offer o JOIN vendor v ON v.nr = o.vendor AND v.country = 'DE') ON o.product = p.nr AND o.validto > %today%
LEFT JOIN (review r JOIN person a ON a.nr = r.person) ON r.product = p.nr
WHERE p.nr = %product%`},

	{`SELECT ?title ?text ?date ?reviewer ?name ?rating1 ?rating2 ?rating3 ?rating4 {
  ?review bsbm:reviewFor %product% ; dc:title ?title ; rev:text ?text ; bsbm:reviewDate ?date ; rev:reviewer ?reviewer .
  FILTER langMatches(lang(?text), "EN")
  ?reviewer foaf:name ?name .
  OPTIONAL { ?review bsbm:rating1 ?rating1 }
  OPTIONAL { ?review bsbm:rating2 ?rating2 }
  OPTIONAL { ?review bsbm:rating3 ?rating3 }
  OPTIONAL { ?review bsbm:rating4 ?rating4 }
} ORDER BY DESC(?date) LIMIT 20`,
		`SELECT r.title, r.text, r.reviewdate, a.nr, a.name, r.rating1, r.rating2, r.rating3, r.rating4
FROM review r JOIN person a ON a.nr = r.person
WHERE r.product = %product% AND r.language = 'en' ORDER BY r.reviewdate DESC LIMIT 20`},

	{`DESCRIBE ?reviewer { %review% rev:reviewer ?reviewer }`,
		`SELECT a.nr, a.name, a.mbox_sha1sum, a.country, a.publisher, a.publishdate
FROM review r JOIN person a ON a.nr = r.person WHERE r.nr = %review%`},

	{`SELECT DISTINCT ?offer ?price {
  ?offer bsbm:product %product% ; bsbm:vendor ?vendor ; dc:publisher ?vendor ;
    bsbm:deliveryDays ?days ; bsbm:price ?price ; bsbm:validTo ?date .
  ?vendor bsbm:country <http://downlode.org/rdf/iso-3166/countries#US> .
  FILTER (?days <= 3 && ?date > %today%)
} ORDER BY xsd:double(str(?price)) LIMIT 10`,
		`SELECT o.nr, o.price FROM offer o JOIN vendor v ON v.nr = o.vendor
WHERE o.product = %product% AND o.deliverydays <= 3 AND v.country = 'US' AND o.validto > %today%
ORDER BY o.price LIMIT 10`},

	{`SELECT ?property ?value ?owner { { %offer% ?property ?value } UNION { ?owner ?property %offer% } }`,
		`SELECT v.* FROM offer o, LATERAL (VALUES ('type', 'Offer'), ('product', o.product::text), ('vendor', o.vendor::text),
  ('price', o.price::text), ('validFrom', o.validfrom::text), ('validTo', o.validto::text), ('deliveryDays', o.deliverydays::text),
  ('offerWebpage', o.offerwebpage), ('publisher', o.publisher::text), ('date', o.publishdate::text)) v
WHERE o.nr = %offer%
UNION ALL SELECT 'homepage', nr::text FROM producer WHERE homepage = %offerIRI%
UNION ALL SELECT 'homepage', nr::text FROM vendor WHERE homepage = %offerIRI%
UNION ALL SELECT 'offerWebpage', nr::text FROM offer WHERE offerwebpage = %offerIRI%`},

	{`CONSTRUCT {
  %offer% <http://example.org/export#product> ?product ; <http://example.org/export#productLabel> ?label ;
    <http://example.org/export#vendor> ?vendorLabel ; <http://example.org/export#vendorHomepage> ?homepage ;
    <http://example.org/export#offerURL> ?page ; <http://example.org/export#price> ?price ;
    <http://example.org/export#deliveryDays> ?days ; <http://example.org/export#validUntil> ?date
} {
  %offer% bsbm:product ?product ; bsbm:vendor ?vendor ; bsbm:offerWebpage ?page ; bsbm:price ?price ;
    bsbm:deliveryDays ?days ; bsbm:validTo ?date .
  ?product rdfs:label ?label .
  ?vendor rdfs:label ?vendorLabel ; foaf:homepage ?homepage .
}`,
		`SELECT p.nr, p.label, v.label, v.homepage, o.offerwebpage, o.price, o.deliverydays, o.validto
FROM offer o JOIN product p ON p.nr = o.product JOIN vendor v ON v.nr = o.vendor WHERE o.nr = %offer%`},
}
