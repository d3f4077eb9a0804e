// The SQL of the databases that do not run here. One file, since each suite needs the text of tpch, which takes seconds to make.
import './dialects/db2.suite.js';
import './dialects/oracle.suite.js';
import './dialects/sqlserver.suite.js';
import './dialects/sybase.suite.js';
