package io.referralgateway.format.hl7v2.read.segment;

import static java.util.stream.Collectors.joining;

import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.text.Texts;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.HumanName;

/**
 * AUT and its CTD as a note. FHIR's structure for it, ClaimResponse, demands an outcome and a claim
 * type that AUT does not give, and neither guide has a profile for it.
 */
public final class AuthorizationMapper {
  private AuthorizationMapper() {}

  public static void map(MappingContext context) {
    for (SegmentGroup group : context.message.groups("AUT")) {
      Segment aut = group.head();
      String facts =
          Texts.join(
              "; ",
              Texts.labelled("number ", aut.get(6)),
              Texts.labelled(
                  "payer ",
                  Texts.join(
                      " ",
                      Texts.first(aut.text(3), aut.field(2).text(2)),
                      aut.get(2).isEmpty() ? "" : "(" + aut.get(2) + ")")),
              Texts.labelled("plan ", CodeMapper.words(aut.field(1))),
              Texts.labelled("from ", context.times.date(aut, 4).orElse("")),
              Texts.labelled("until ", context.times.date(aut, 5).orElse("")),
              Texts.labelled(
                  "limit ", Texts.join(" ", aut.field(7).get(1, 1), aut.field(7).get(1, 2))),
              Texts.labelled("treatments requested ", aut.get(8)),
              Texts.labelled("treatments authorised ", aut.get(9)),
              Texts.labelled("processed ", context.times.date(aut, 10).orElse("")),
              group.members("CTD").stream()
                  .map(ctd -> contact(context, ctd))
                  .filter(text -> !text.isEmpty())
                  .collect(joining("; ")));
      context.note(NoteTopic.COVERAGE, Texts.labelled("Insurer's authorisation: ", facts));
    }
  }

  private static String contact(MappingContext context, Segment ctd) {
    ctd.skip(1);
    return Texts.labelled(
        "contact ",
        Stream.concat(
                context.demographics.names(ctd, 2).stream().map(HumanName::getNameAsSingleString),
                context.demographics.telecoms(ctd, 5, null).stream().map(ContactPoint::getValue))
            .collect(joining(", ")));
  }
}
