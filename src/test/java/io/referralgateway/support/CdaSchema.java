package io.referralgateway.support;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.w3c.dom.Node;

/**
 * What the CDA R2 schema demands of the elements that the gateway writes: the order and number of
 * their children, and the form of simple values. The schema itself is no build dependency.
 */
public final class CdaSchema {
  private static final String LINKS =
      "performer* author* informant* participant* entryRelationship* reference* precondition*";
  private static final String CONCEPT = "originalText? qualifier* translation*";
  private static final String ROLE = "id+ code? addr* telecom*";

  private static final Map<String, Pattern> CHILDREN =
      Map.ofEntries(
          model(
              "ClinicalDocument",
              "id code title? effectiveTime confidentialityCode languageCode? setId? versionNumber?"
                  + " copyTime? recordTarget+ author+ dataEnterer? informant* custodian"
                  + " informationRecipient* legalAuthenticator? authenticator* participant*"
                  + " inFulfillmentOf* documentationOf* relatedDocument* authorization*"
                  + " componentOf? component"),
          model("patientRole", "id+ addr* telecom* patient? providerOrganization?"),
          model(
              "patient",
              "id? name* administrativeGenderCode? birthTime? maritalStatusCode?"
                  + " religiousAffiliationCode? raceCode? ethnicGroupCode? guardian* birthplace?"
                  + " languageCommunication*"),
          model(
              "languageCommunication",
              "languageCode? modeCode? proficiencyLevelCode? preferenceInd?"),
          model("author", "functionCode? time assignedAuthor"),
          model(
              "assignedAuthor",
              ROLE + " assignedPerson? assignedAuthoringDevice? representedOrganization?"),
          model("assignedEntity", ROLE + " assignedPerson? representedOrganization?"),
          model(
              "associatedEntity",
              "id* code? addr* telecom* associatedPerson? scopingOrganization?"),
          model(
              "representedOrganization",
              "id* name* telecom* addr* standardIndustryClassCode? asOrganizationPartOf?"),
          model("representedCustodianOrganization", "id+ name? telecom? addr?"),
          model(
              "intendedRecipient",
              "id* addr* telecom* informationRecipient? receivedOrganization?"),
          model("structuredBody", "confidentialityCode? languageCode? component+"),
          model(
              "section",
              "id? code? title? text? confidentialityCode? languageCode? subject? author*"
                  + " informant* entry* component*"),
          model(
              "act",
              "id* code text? statusCode? effectiveTime? priorityCode? languageCode? subject?"
                  + " specimen* "
                  + LINKS),
          model(
              "observation",
              "id* code derivationExpr? text? statusCode? effectiveTime? priorityCode?"
                  + " repeatNumber? languageCode? value* interpretationCode* methodCode*"
                  + " targetSiteCode* subject? specimen* "
                  + LINKS
                  + " referenceRange*"),
          model(
              "organizer",
              "id* code? statusCode effectiveTime? subject? specimen* performer* author* informant*"
                  + " participant* reference* precondition* component*"),
          model(
              "procedure",
              "id* code? text? statusCode? effectiveTime? priorityCode? languageCode? methodCode*"
                  + " approachSiteCode* targetSiteCode* subject? specimen* "
                  + LINKS),
          model(
              "substanceAdministration",
              "id* code? text? statusCode? effectiveTime* priorityCode? repeatNumber? routeCode?"
                  + " approachSiteCode* doseQuantity? rateQuantity? maxDoseQuantity?"
                  + " administrationUnitCode? subject? specimen* consumable "
                  + LINKS),
          model("manufacturedMaterial", "code? name? lotNumberText?"),
          model("playingEntity", "code? quantity* name* desc?"),
          model("observationRange", "code? text? value? interpretationCode?"),
          model("criterion", "code? text? value?"),
          model("code", CONCEPT),
          model("routeCode", CONCEPT),
          model("targetSiteCode", CONCEPT),
          model("interpretationCode", CONCEPT));

  private static final Map<String, Pattern> VALUES =
      Map.of(
          "//@code | //@unit | //@nullFlavor",
          Pattern.compile("\\S+"),
          "//@root | //@codeSystem",
          Pattern.compile(
              "[0-2](\\.(0|[1-9]\\d*))*|\\w{8}(-\\w{4}){3}-\\w{12}|[A-Za-z][A-Za-z0-9-]*"),
          "//@displayName | //@extension",
          Pattern.compile("(?s).+"),
          "//time/@value | //birthTime/@value | //effectiveTime/@value | //effectiveTime/low/@value"
              + " | //effectiveTime/high/@value",
          Pattern.compile("\\d{1,8}|(\\d{9,14}|\\d{14}\\.\\d+)([+-]\\d{1,4})?"),
          "//*[@unit]/@value",
          Pattern.compile("[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?"));

  private CdaSchema() {}

  private static Map.Entry<String, Pattern> model(String element, String children) {
    return Map.entry(
        element,
        Pattern.compile(
            ("realmCode* typeId? templateId* " + children)
                .replaceAll("(\\w+)([?*+]?) ?", "($1 )$2")));
  }

  public static List<String> faults(byte[] xml) {
    Node document = Dom.parse(xml);
    List<String> faults = new ArrayList<>();
    for (Node element : Dom.all(document, "//*")) {
      Pattern model = CHILDREN.get(element.getNodeName());
      StringBuilder children = new StringBuilder();
      for (Node child = element.getFirstChild(); child != null; child = child.getNextSibling()) {
        if (child.getNodeType() == Node.ELEMENT_NODE && !child.getNodeName().startsWith("sdtc:")) {
          children.append(child.getNodeName()).append(' ');
        }
      }
      if (model != null && !model.matcher(children).matches()) {
        faults.add(element.getNodeName() + " has " + children);
      }
    }
    VALUES.forEach(
        (path, form) ->
            Dom.all(document, path).stream()
                .filter(value -> !form.matcher(value.getTextContent()).matches())
                .forEach(value -> faults.add(value.toString())));
    List<String> ids = Dom.texts(document, "//@ID");
    if (Set.copyOf(ids).size() < ids.size()) {
      faults.add("an ID is there twice");
    }
    return faults;
  }
}
