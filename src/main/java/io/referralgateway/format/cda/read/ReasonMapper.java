package io.referralgateway.format.cda.read;

import io.referralgateway.format.datatype.ServiceCodes;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.List;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.ServiceRequest;

/** The Reason for Referral section and the Patient Referral Act as what is asked for, and why. */
final class ReasonMapper {
  static final String SECTION = "42349-1";

  private static final String PLAN = "18776-5";
  private static final String REFERRAL_ACT = "2.16.840.1.113883.10.20.22.4.140";
  private static final String INDICATION = "2.16.840.1.113883.10.20.22.4.19";

  private ReasonMapper() {}

  /** A plan may list referrals to others too, so one there counts only when it is the only one. */
  static List<Xml> referralActs(CdaDocument document) {
    List<Xml> own = actsIn(document, SECTION);
    List<Xml> planned = actsIn(document, PLAN);
    return own.isEmpty() && planned.size() == 1 ? planned : own;
  }

  private static List<Xml> actsIn(CdaDocument document, String section) {
    return document.sections(section).stream()
        .flatMap(found -> found.all("entry/act").stream())
        .filter(act -> CdaDocument.follows(act, REFERRAL_ACT) && objection(act).isEmpty())
        .toList();
  }

  /** Why a referral act is no order; empty when it is one. */
  private static String objection(Xml act) {
    String status = act.first("statusCode").get("code");
    if (act.get("negationInd").equals("true")) {
      return "negated";
    }
    if (CdaValues.isNull(act)) {
      return "marked as not known";
    }
    if (act.get("moodCode").matches("PRP|RMD") || status.equals("new")) {
      return "only proposed";
    }
    return status.matches("active|completed|suspended|held|") ? "" : status;
  }

  /** An act without a service is how some products say that they have nothing for the section. */
  private static void requireAnOrder(CdaReader reader) {
    for (Xml section : reader.document.sections(SECTION)) {
      for (Xml act : section.all("entry/act")) {
        String service = reader.values.words(act.first("code"));
        if (!CdaDocument.follows(act, REFERRAL_ACT)
            || objection(act).isEmpty()
            || service.isEmpty()) {
          continue;
        }
        if (actsIn(reader.document, SECTION).isEmpty()) {
          throw new Refusal(
              Refusal.Kind.INVALID_VALUE,
              "act",
              "the referral act is " + objection(act) + ", so this is no referral");
        }
        reader.request.addNote().setText("Not requested (" + objection(act) + "): " + service);
      }
    }
  }

  static void map(CdaReader reader) {
    requireAnOrder(reader);
    ServiceRequest request = reader.request;
    List<Xml> acts = referralActs(reader.document);
    acts.forEach(act -> act(reader, act));
    acts.stream().findFirst().ifPresent(act -> timing(reader, act));
    for (Xml section : reader.document.sections(SECTION)) {
      if (!CdaValues.isNull(section)) {
        Texts.pieces(Narrative.ofReason(section.first("text")))
            .forEach(text -> request.addReasonCode().setText(text));
      }
    }
  }

  private static void act(CdaReader reader, Xml act) {
    ServiceRequest request = reader.request;
    CodeableConcept service = reader.values.concept(act.first("code"));
    ServiceCodes.entryFor(service, reader.tables)
        .ifPresent(entry -> ServiceCodes.translate(service, entry));
    if (request.hasCode()) {
      request.addOrderDetail(service);
    } else {
      request.setCode(service);
    }
    for (Xml link : act.all("entryRelationship")) {
      Xml observation = link.first("observation");
      CodeableConcept value = reader.values.concept(observation.first("value"));
      if (value.isEmpty()) {
        continue;
      }
      if (observation.get("negationInd").equals("true")) {
        request.addNote().setText("Not a reason, or not asked for: " + Fhir.words(value));
      } else if (CdaValues.isNull(observation)) {
        request.addNote().setText("Not known whether this is a reason: " + Fhir.words(value));
      } else if (link.get("typeCode").equals("RSON")
          || CdaDocument.follows(observation, INDICATION)) {
        request.addReasonCode(value);
      } else {
        request.addNote(NoteTopic.REQUEST.note("Asked of the recipient: " + Fhir.words(value)));
      }
    }
  }

  private static void timing(CdaReader reader, Xml act) {
    if (act.first("statusCode").get("code").matches("suspended|held")) {
      reader.request.setStatus(ServiceRequest.ServiceRequestStatus.ONHOLD);
    }
    reader
        .tables
        .value(CodeTable.PRIORITY, act.first("priorityCode").get("code"))
        .map(ServiceRequest.ServiceRequestPriority::fromCode)
        .ifPresent(reader.request::setPriority);
    Xml time = act.first("effectiveTime");
    Period wanted =
        reader.times.period(
            Texts.first(time.get("value"), time.first("low").get("value")),
            "act/effectiveTime",
            time.first("high").get("value"),
            "act/effectiveTime/high");
    reader.request.setOccurrence(
        wanted.hasEnd() ? wanted : wanted.hasStart() ? wanted.getStartElement() : null);
  }
}
