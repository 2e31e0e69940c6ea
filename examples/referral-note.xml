<?xml version="1.0" encoding="UTF-8"?>
<!-- A Referral Note cut down to what the gateway reads. The patient and every organisation are made up. -->
<ClinicalDocument xmlns="urn:hl7-org:v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <realmCode code="US"/>
  <typeId root="2.16.840.1.113883.1.3" extension="POCD_HD000040"/>
  <templateId root="2.16.840.1.113883.10.20.22.1.14" extension="2015-08-01"/>
  <id root="2.999.1.1.3" extension="HV-DOC-9"/>
  <code code="57133-1" codeSystem="2.16.840.1.113883.6.1" displayName="Referral note"/>
  <title>Referral Note</title>
  <effectiveTime value="20260302093000-0500"/>
  <confidentialityCode code="N" codeSystem="2.16.840.1.113883.5.25"/>
  <recordTarget>
    <patientRole>
      <id root="2.999.1.1.1" extension="HV-77"/>
      <addr use="HP"><streetAddressLine>8 Example Lane</streetAddressLine><city>Dayton</city><state>OH</state><postalCode>45402</postalCode></addr>
      <telecom use="MC" value="tel:937-555-0177"/>
      <patient>
        <name use="L"><given>Sam</given><family>Samplepatient</family></name>
        <administrativeGenderCode code="M" codeSystem="2.16.840.1.113883.5.1"/>
        <birthTime value="19590412"/>
        <languageCommunication><languageCode code="es"/><preferenceInd value="true"/></languageCommunication>
      </patient>
    </patientRole>
  </recordTarget>
  <author>
    <time value="20260302093000-0500"/>
    <assignedAuthor>
      <id root="2.16.840.1.113883.4.6" extension="1999999992"/>
      <telecom use="WP" value="tel:937-555-0140"/>
      <assignedPerson><name><prefix>Dr</prefix><given>Dana</given><family>Exampledoctor</family></name></assignedPerson>
      <representedOrganization><name>Hillview Example Practice</name></representedOrganization>
    </assignedAuthor>
  </author>
  <custodian><assignedCustodian><representedCustodianOrganization><id root="2.999.1.1"/><name>Hillview Example Practice</name></representedCustodianOrganization></assignedCustodian></custodian>
  <informationRecipient><intendedRecipient><receivedOrganization><name>CENTRE</name></receivedOrganization></intendedRecipient></informationRecipient>
  <component>
    <structuredBody>
      <component>
        <section>
          <code code="42349-1" codeSystem="2.16.840.1.113883.6.1"/>
          <title>Reason for Referral</title>
          <text><paragraph>Needs a supervised start to exercise.</paragraph></text>
          <entry>
            <act classCode="PCPR" moodCode="INT">
              <templateId root="2.16.840.1.113883.10.20.22.4.140"/>
              <id root="2.999.1.1.2" extension="HV-REF-301"/>
              <code code="390893007" codeSystem="2.16.840.1.113883.6.96" displayName="Referral to physical activity programme"/>
              <statusCode code="active"/>
              <effectiveTime value="20260316"/>
              <priorityCode code="R" codeSystem="2.16.840.1.113883.5.7"/>
            </act>
          </entry>
        </section>
      </component>
      <component>
        <section>
          <code code="11450-4" codeSystem="2.16.840.1.113883.6.1"/>
          <title>Problems</title>
          <text><list><item ID="problem-1">Prediabetes</item></list></text>
          <entry>
            <act classCode="ACT" moodCode="EVN">
              <code code="CONC" codeSystem="2.16.840.1.113883.5.6"/>
              <statusCode code="active"/>
              <entryRelationship typeCode="SUBJ">
                <observation classCode="OBS" moodCode="EVN">
                  <code code="55607006" codeSystem="2.16.840.1.113883.6.96"/>
                  <effectiveTime><low value="20251104"/></effectiveTime>
                  <value xsi:type="CD" code="714628002" codeSystem="2.16.840.1.113883.6.96">
                    <originalText><reference value="#problem-1"/></originalText>
                    <translation code="R73.03" codeSystem="2.16.840.1.113883.6.90"/>
                  </value>
                </observation>
              </entryRelationship>
            </act>
          </entry>
        </section>
      </component>
      <component>
        <section>
          <code code="48768-6" codeSystem="2.16.840.1.113883.6.1"/>
          <title>Payers</title>
          <text>Example Health Plan</text>
          <entry>
            <act classCode="ACT" moodCode="EVN">
              <code code="48768-6" codeSystem="2.16.840.1.113883.6.1"/>
              <entryRelationship typeCode="COMP">
                <act classCode="ACT" moodCode="EVN">
                  <id root="2.999.2.1" extension="GROUP-12"/>
                  <code nullFlavor="UNK"/>
                  <performer typeCode="PRF"><assignedEntity><id root="2.999.2.1.9"/><representedOrganization><name>Example Health Plan</name></representedOrganization></assignedEntity></performer>
                  <participant typeCode="COV"><participantRole><id root="2.999.2.1.1" extension="MEMBER-4711"/><code code="SELF" codeSystem="2.16.840.1.113883.5.111"/></participantRole></participant>
                </act>
              </entryRelationship>
            </act>
          </entry>
        </section>
      </component>
    </structuredBody>
  </component>
</ClinicalDocument>
