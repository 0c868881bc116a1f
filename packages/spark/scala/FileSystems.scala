package org.apache.spark.sql.datatest

import java.io.File
import java.net.URI
import java.nio.file.{Files, Paths}

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs._
import org.apache.hadoop.fs.permission.FsPermission
import org.apache.hadoop.util.Progressable

/** Where the running test's paths lead. A local Spark is one JVM, so executors see these too. */
object Mounts {
  @volatile var root: String = System.getProperty("java.io.tmpdir")
  @volatile var workingDir: String = System.getProperty("user.dir")

  /** The rule of `databricks/paths.py`, which dbutils.fs follows: `..` cannot leave DBFS. */
  def local(written: String, onDbfs: Boolean): File = {
    val path = Paths.get("/", written).normalize.toString
    // Hadoop has already turned `/Volumes/../../a` into `/../a`.
    val startsOnDbfs = onDbfs || Seq("/Volumes/", "/dbfs/", "/../").exists(s"$written/".startsWith)
    if (s"$path/".startsWith("/Volumes/")) new File(root, path)
    else if (!onDbfs && s"$path/".startsWith("/dbfs/")) new File(root, path)
    else if (startsOnDbfs) new File(s"$root/dbfs", path)
    else new File(path)
  }
}

/** Local files, with `/Volumes` under the test's folder, and without Hadoop's `chmod` or `readlink` process for each. */
class MountedFiles extends RawLocalFileSystem {
  override def getScheme: String = getUri.getScheme

  override def getWorkingDirectory: Path = new Path(getScheme, null, Mounts.workingDir)

  override def pathToFile(path: Path): File = Mounts.local(absolute(path).toUri.getPath, getScheme == "dbfs")

  override def setPermission(path: Path, permission: FsPermission): Unit = ()

  // For a file, Hadoop's own would give the path on disk.
  override def listStatus(path: Path): Array[FileStatus] =
    if (pathToFile(path).isFile) Array(getFileStatus(path)) else super.listStatus(path)

  override def getFileLinkStatus(path: Path): FileStatus = getFileStatus(path)

  override def getFileStatus(path: Path): FileStatus = {
    val file = pathToFile(path)
    if (!file.exists) throw new java.io.FileNotFoundException(s"File $path does not exist")
    val name = new Path(getScheme, null, absolute(path).toUri.getPath)
    new FileStatus(file.length, file.isDirectory, 1, 32L << 20, Files.getLastModifiedTime(file.toPath).toMillis, name)
  }

  private def absolute(path: Path): Path = if (path.isAbsolute) path else new Path(getWorkingDirectory, path)
}

/** The scheme `file`. `FileSystem.getLocal` casts it to LocalFileSystem, whose checksum files it does without. */
class LocalFiles extends LocalFileSystem(new MountedFiles) {
  super.setWriteChecksum(false)
  super.setVerifyChecksum(false)

  // One instance serves every test.
  override def setWriteChecksum(write: Boolean): Unit = ()
  override def setVerifyChecksum(verify: Boolean): Unit = ()

  override def open(path: Path, bufferSize: Int): FSDataInputStream = getRaw.open(path, bufferSize)

  override def append(path: Path, bufferSize: Int, progress: Progressable): FSDataOutputStream =
    getRaw.append(path, bufferSize, progress)
}

class DbfsFiles extends MountedFiles {
  override def getUri: URI = URI.create("dbfs:///")
}

/** Hadoop's second API, through which Delta and streams commit. */
abstract class FilesContext(uri: URI, files: MountedFiles, conf: Configuration)
    extends DelegateToFileSystem(uri, files, conf, files.getScheme, false) {
  override def getUriDefaultPort: Int = -1
  override def isValidName(name: String): Boolean = true
}

class LocalContext(uri: URI, conf: Configuration) extends FilesContext(uri, new MountedFiles, conf)

class DbfsContext(uri: URI, conf: Configuration) extends FilesContext(uri, new DbfsFiles, conf)
