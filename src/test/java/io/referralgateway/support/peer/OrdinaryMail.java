package io.referralgateway.support.peer;

import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.GreenMailUtil;
import com.icegreen.greenmail.util.ServerSetup;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import java.util.Arrays;
import java.util.List;

/** The server of gateway.mail, for as long as a test needs it. */
public final class OrdinaryMail implements AutoCloseable {
  private final GreenMail server;

  public OrdinaryMail(int port) {
    server = new GreenMail(new ServerSetup(port, "127.0.0.1", "smtp"));
    server.start();
  }

  /** The subject and the text of each mail. */
  public List<String> to(String address) {
    return Arrays.stream(server.getReceivedMessages())
        .filter(mail -> GreenMailUtil.getHeaders(mail).contains("To: " + address))
        .map(mail -> Unchecked.get(() -> mail.getSubject() + "\n" + mail.getContent()))
        .toList();
  }

  public String await(String address, int nth) {
    return Waiting.until(() -> to(address), all -> all.size() >= nth).get(nth - 1);
  }

  @Override
  public void close() {
    server.stop();
  }
}
