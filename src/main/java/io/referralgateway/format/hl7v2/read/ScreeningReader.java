package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.hl7v2.read.segment.ConsentMapper;
import io.referralgateway.format.hl7v2.read.segment.LabelMapper;
import io.referralgateway.format.hl7v2.read.segment.PatientMapper;
import io.referralgateway.format.hl7v2.read.segment.ResultMapper;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.content.Content;
import java.util.stream.Stream;

/** Reads an ORU that has a panel which its sender lists as a screening. */
public final class ScreeningReader {

  private ScreeningReader() {}

  public static boolean reads(V2Message ruled, Partner sender) {
    return ruled.type() == MessageType.ORU
        && ruled.all("OBR").stream()
            .map(obr -> obr.field(4))
            .flatMap(panel -> Stream.of(panel.text(1), panel.text(4)))
            .anyMatch(code -> sender.screeningPanels().stream().anyMatch(code::equalsIgnoreCase));
  }

  static ReferralEvent read(MappingContext context) {
    MessageChecks.requireVersion(context.message);
    MessageChecks.requireOnePatient(context.message);
    context.request.setSubject(
        context.resources.add(Content.PATIENT_ID, PatientMapper.map(context)));
    ResultMapper.map(context, false);
    ConsentMapper.map(context);
    LabelMapper.map(context);
    return new ReferralEvent.Screened(Content.of(context.resources));
  }
}
