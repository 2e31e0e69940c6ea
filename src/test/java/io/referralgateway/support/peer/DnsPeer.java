package io.referralgateway.support.peer;

import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.support.Unchecked;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.xbill.DNS.CERTRecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;

/** A DNS server on TCP that knows the records it is given, and closes after each answer. */
public final class DnsPeer implements Closeable {
  private final ServerSocket listener =
      Unchecked.get(() -> new ServerSocket(0, 50, InetAddress.getLoopbackAddress()));
  private final List<Record> records = new CopyOnWriteArrayList<>();

  private final AtomicInteger hangUps = new AtomicInteger();

  public DnsPeer() {
    Thread thread = new Thread(new FutureTask<>(this::serve));
    thread.setDaemon(true);
    thread.start();
  }

  public InetSocketAddress address() {
    return (InetSocketAddress) listener.getLocalSocketAddress();
  }

  public void add(Record record) {
    records.add(record);
  }

  public void addCertificate(String name, int type, byte[] content) {
    add(new CERTRecord(Name.fromConstantString(name + "."), DClass.IN, 60, type, 0, 0, content));
  }

  public void addCertificate(String name, CertifiedKey identity) {
    addCertificate(name, CERTRecord.PKIX, Unchecked.get(identity.certificate()::getEncoded));
  }

  /** The next queries are read, and their connections closed with no answer. */
  public void hangUpOn(int queries) {
    hangUps.set(queries);
  }

  public void clear() {
    records.clear();
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }

  private Void serve() throws IOException {
    while (true) {
      try (Socket socket = listener.accept()) {
        DataInputStream in = new DataInputStream(socket.getInputStream());
        byte[] answer = answer(new Message(in.readNBytes(in.readUnsignedShort()))).toWire();
        if (hangUps.getAndUpdate(left -> Math.max(0, left - 1)) > 0) {
          continue;
        }
        DataOutputStream out = new DataOutputStream(socket.getOutputStream());
        out.writeShort(answer.length);
        out.write(answer);
      }
    }
  }

  private Message answer(Message query) {
    Record question = query.getQuestion();
    Message answer = new Message(query.getHeader().getID());
    answer.getHeader().setFlag(Flags.QR);
    answer.getHeader().setFlag(Flags.AA);
    answer.addRecord(question, Section.QUESTION);
    List<Record> named =
        records.stream().filter(record -> record.getName().equals(question.getName())).toList();
    named.stream()
        .filter(record -> record.getType() == question.getType())
        .forEach(record -> answer.addRecord(record, Section.ANSWER));
    answer.getHeader().setRcode(named.isEmpty() ? Rcode.NXDOMAIN : Rcode.NOERROR);
    return answer;
  }
}
