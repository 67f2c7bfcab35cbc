/**
 * Shows a program only the promised packages. Of {@code device}, only {@code DeviceException} is promised. The libraries stay on the
 * class path, since Parquet's jars share packages and so cannot be modules.
 */
open module dev.reprise {
    requires java.desktop;
    requires java.sql;
    requires jdk.unsupported;
    requires static jdk.incubator.vector;

    exports dev.reprise.device;
    exports dev.reprise.fit;
    exports dev.reprise.io;
}
