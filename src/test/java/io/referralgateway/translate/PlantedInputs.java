package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import ca.uhn.fhir.context.BaseRuntimeChildDefinition;
import com.google.common.base.Splitter;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.SupportedResourceTypes;
import io.referralgateway.support.Dom;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.sample.Programmes;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.instance.model.api.IBase;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Base64BinaryType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DomainResource;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Narrative;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.PrimitiveType;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;
import org.w3c.dom.Element;
import org.w3c.dom.Node;
import org.w3c.dom.NodeList;

/** Referrals for diabetes prevention with a marker wherever their format has room for one. */
final class PlantedInputs {
  private static final String LOINC = "http://loinc.org";

  /**
   * A marker in these would get the referral refused or its statement set aside, and so hide the
   * others.
   */
  private static final Pattern FHIR_KEPT =
      Pattern.compile(
          ".*\\.(modifierExtension|implicitRules|contained|doNotPerform|\\w+Status|status|intent|active|subject|patient|beneficiary|focus|for|id)|\\w+\\.meta\\.security|.*\\.securityLabel|Task\\.output");

  private static final Pattern V2_KEPT =
      Pattern.compile(
          "PID-(29|30)|PD1-12|PV2-22|DG1-(6|18|21)|PR1-20|PRB-(2|13|14|25)|IAM-(6|17)|GOL-(2|18)|ORC-(5|28)|OBR-25");

  private final Random random;
  private final Markers markers;

  PlantedInputs(long seed, Markers markers) {
    this.random = new Random(seed);
    this.markers = markers;
  }

  /**
   * One resource of each type, an HbA1c that is wanted, and a reason. Half of the links lead to a
   * resource that is not wanted.
   */
  String fhir() {
    FhirReferral referral = new FhirReferral();
    Map<Resource, String> names = new LinkedHashMap<>();
    SupportedResourceTypes.TYPES.stream()
        .map(Enum::name)
        .filter(type -> !type.equals("Bundle"))
        .sorted()
        .forEach(type -> names.put(referral.resourceOf(type), type));
    Observation wanted =
        referral.add(
            new Observation()
                .setStatus(Observation.ObservationStatus.FINAL)
                .setCode(Fhir.concept(LOINC, "4548-4"))
                .setSubject(FhirReferral.link(referral.patient)));
    Condition reason =
        referral.add(new Condition().setSubject(FhirReferral.link(referral.patient)));
    referral.request.addReasonReference(FhirReferral.link(reason));
    ((DiagnosticReport) referral.resourceOf("DiagnosticReport"))
        .addResult(FhirReferral.link(wanted));
    names.put(wanted, "wanted");
    names.put(reason, "reason");
    Reference unwanted = FhirReferral.link(referral.resourceOf("Observation"));
    names.forEach((resource, name) -> plant(resource, name, 0, unwanted));
    wanted.setValue(new StringType(markers.at("wanted.value")));
    referral.request.addContained(
        new Condition()
            .setCode(new CodeableConcept().setText(markers.at("contained")))
            .setId("inner"));
    referral.request.addSupportingInfo(new Reference("#inner"));
    Composition document =
        referral.add(new Composition().setTitle(markers.at("Composition.title")));
    document
        .addSection()
        .setTitle(markers.at("section.title"))
        .getText()
        .setDivAsString(markers.at("section.text"));
    return referral.json();
  }

  private void plant(Base owner, String path, int depth, Reference unwanted) {
    if (owner instanceof PrimitiveType<?> primitive) {
      primitive.setId(markers.at(path + ".id"));
      primitive.addExtension(
          "https://clinic.example/more", new StringType(markers.at(path + ".extension")));
      if (primitive.fhirType().matches("string|markdown") && !path.endsWith(".reference")) {
        primitive.setValueAsString(markers.at(path));
      } else if (primitive instanceof Base64BinaryType data) {
        data.setValue(markers.at(path).getBytes(UTF_8));
      }
      return;
    }

    if (owner instanceof Reference link
        && !link.hasReference()
        && random.nextBoolean()
        && !path.matches("ServiceRequest.(reason|perf|loc).*|Task.*|PractitionerRole.*")) {
      link.setReference(unwanted.getReference());
    }
    for (BaseRuntimeChildDefinition child : SampleValues.children(owner)) {
      String place = path + "." + child.getElementName();
      if (child.getElementName().equals("extension")) {
        child
            .getMutator()
            .addValue(
                owner,
                new Extension("https://clinic.example/more", new StringType(markers.at(place))));
      } else if (!FHIR_KEPT.matcher(place).matches()
          && !(owner instanceof Reference && child.getElementName().matches("reference|type"))) {
        List<String> names = SampleValues.names(child);
        if (owner instanceof DomainResource resource && child.getElementName().equals("text")) {
          resource
              .getText()
              .setStatus(Narrative.NarrativeStatus.GENERATED)
              .setDivAsString(markers.at(place));
          continue;
        }
        if (child.getAccessor().getValues(owner).stream().allMatch(IBase::isEmpty)
            && (depth < 2 || (depth < 4 && random.nextInt(3) == 0))) {
          child
              .getMutator()
              .setValue(owner, SampleValues.of(child, names.get(random.nextInt(names.size())), 0));
        }
        List.copyOf(child.getAccessor().getValues(owner))
            .forEach(value -> plant((Base) value, place, depth + 1, unwanted));
      }
    }
  }

  /**
   * Each segment that the gateway reads. A ? stands for a marker, and two in three of the empty
   * fields get some too.
   */
  String v2() {
    String file = Base64.getEncoder().encodeToString(markers.at("file").getBytes(UTF_8));
    return Stream.of(
            "RF1 RF1|P|R|MED||O|N1|20260302",
            "AUT AUT|?|?",
            "referrer PRD|RP|?^?",
            "referrer CTD|?|?",
            "other PRD|CP|?^?",
            "other PRD|PP|?^?",
            "PID PID|1||?^^^CLINIC^MR||?^?||19680229|F",
            "PD1 PD1",
            "NK1 NK1|1|?^?",
            "GT1 GT1|1",
            "IN1 IN1|1|?",
            "IN2 IN2",
            "ACC ACC",
            "reason DG1|1||R73.03^?^I10",
            "DRG DRG",
            "AL1 AL1|1||?^?",
            "IAM IAM|1||?^?",
            "IAM NTE|1||?",
            "PRB PRB|AD|2026|?^?",
            "PRB NTE|1||?",
            "GOL GOL|AD|2026|?^?",
            "service PR1|1||DPP^?^" + Programmes.SERVICES,
            "CON CON|1|?|||||||||A",
            "order OBR|1|||?^?",
            "order NTE|1||?",
            "wanted OBX|1|ST|4548-4^?^LN||?||||||F",
            "comment NTE|1||?",
            "result OBX|2|ST|?^?||?||||||F",
            "result NTE|1||?",
            "file OBX|3|ED|?^?||^TEXT^plain^Base64^" + file + "||||||F",
            "file NTE|1||?",
            "drug ORC|NW",
            "drug RXO|?^?",
            "drug RXR|?",
            "drug NTE|1||?",
            "PV1 PV1|1|O",
            "PV2 PV2",
            "ZZZ ZZZ",
            "note NTE|1||?")
        .map(
            line ->
                segment(
                    StringUtils.substringBefore(line, " "), StringUtils.substringAfter(line, " ")))
        .collect(joining("\r", "MSH|^~\\&|EHR|CLINIC|||20260302101500||REF^I12|1|P|2.5.1\r", "\r"));
  }

  /** A referral between two other orders. */
  String orm() {
    return Stream.of(
            "PID PID|1||?^^^CLINIC^MR||?^?||19680229|F",
            "drugs NTE|1||?",
            "PV1 PV1|1|O",
            "IN1 IN1|1|?",
            "GT1 GT1|1",
            "AL1 AL1|1||?^?",
            "visit DG1|1||?^?",
            "other ORC|NW|L1",
            "other OBR|1|L1||?^?",
            "other NTE|1||?",
            "other DG1|1||?^?",
            "other OBX|1|ST|4548-4^?^LN||?||||||F",
            "referrer ORC|NW|N1",
            "order OBR|1|N1||DPP^Referral ?^" + Programmes.SERVICES,
            "note NTE|1||?",
            "reason DG1|1||R73.03^?^I10",
            "wanted OBX|1|ST|4548-4^?^LN||?||||||F",
            "question OBX|2|ST|?^?||?||||||O",
            "other ORC|NW|D1",
            "other RXO|?^?",
            "other NTE|1||?")
        .map(
            line ->
                segment(
                    StringUtils.substringBefore(line, " "), StringUtils.substringAfter(line, " ")))
        .collect(joining("\r", "MSH|^~\\&|EHR|CLINIC|||20260302101500||ORM^O01|1|P|2.3\r", "\r"));
  }

  private String segment(String role, String text) {
    List<String> fields = new ArrayList<>(Splitter.on('|').splitToList(text));
    fields.addAll(Collections.nCopies(50 - fields.size(), ""));
    for (int i = 1; i < fields.size(); i++) {
      String field = fields.get(0) + "-" + i;
      String stated =
          fields.get(i).isEmpty() && !V2_KEPT.matcher(field).matches() && random.nextInt(3) > 0
              ? "?^?"
              : fields.get(i);
      fields.set(
          i,
          Pattern.compile("\\?")
              .matcher(stated)
              .replaceAll(found -> markers.at(role + " " + field)));
    }
    return String.join("|", fields);
  }

  /** A document with a marker added to two in three of its texts, names of codes and ids. */
  String ccda(byte[] document) {
    Node root = Dom.parse(document);
    plant(
        root instanceof org.w3c.dom.Document whole ? whole.getDocumentElement() : (Element) root,
        "");
    StringWriter text = new StringWriter();
    return Unchecked.get(
        () -> {
          TransformerFactory.newDefaultInstance()
              .newTransformer()
              .transform(new DOMSource(root), new StreamResult(text));
          return text.toString().replaceFirst("<\\?xml [^>]*>", "");
        });
  }

  /** A section and an observation have their code in the place's name. */
  private void plant(Element element, String around) {
    NodeList children = element.getChildNodes();
    List<Node> within = IntStream.range(0, children.getLength()).mapToObj(children::item).toList();
    String code =
        within.stream()
            .filter(
                child ->
                    child.getNodeName().equals("code")
                        && element.getTagName().matches("section|observation"))
            .map(child -> "[" + ((Element) child).getAttribute("code") + "]")
            .findFirst()
            .orElse("");
    String place =
        around
            + "/"
            + element.getTagName()
            + code
            + (element.hasAttribute("ID") ? "#" + element.getAttribute("ID") : "");
    for (String attribute : List.of("displayName", "extension")) {
      if (element.hasAttribute(attribute)
          && !element.getTagName().matches("templateId|typeId")
          && random.nextInt(3) > 0) {
        element.setAttribute(attribute, element.getAttribute(attribute) + markers.at(place));
      }
    }
    for (Node child : within) {
      if (child instanceof Element inner) {
        plant(inner, place);
      } else if (child.getNodeType() == Node.TEXT_NODE
          && !child.getNodeValue().isBlank()
          && !element.hasAttribute("representation")
          && random.nextInt(3) > 0) {
        child.setNodeValue(child.getNodeValue() + " " + markers.at(place));
      }
    }
  }
}
