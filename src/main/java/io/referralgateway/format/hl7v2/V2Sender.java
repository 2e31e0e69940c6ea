package io.referralgateway.format.hl7v2;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the partner that MSH-4 names, by its name, its universal id or the whole field. */
public final class V2Sender {
  private V2Sender() {}

  public static Optional<Partner> of(V2Message message, PartnerDirectory directory) {
    Field facility = message.header().field(4);
    return Stream.of(facility.text(), facility.text(1), facility.get(2))
        .flatMap(name -> directory.byFacility(name).stream())
        .findFirst();
  }

  /** By the header alone, before the message's character set is known. */
  public static Optional<Partner> of(byte[] message, PartnerDirectory directory) {
    return V2ByteCodec.header(message).flatMap(header -> of(header, directory));
  }
}
