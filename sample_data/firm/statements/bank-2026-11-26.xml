<?xml version="1.0" encoding="UTF-8"?>
<!-- The bank, the account and the payers are invented. -->
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02">
 <BkToCstmrStmt>
  <GrpHdr><MsgId>BANK-2026-11-26</MsgId><CreDtTm>2026-11-26T19:00:00</CreDtTm></GrpHdr>
  <Stmt>
   <Id>BANK-2026-11-26</Id><CreDtTm>2026-11-26T19:00:00</CreDtTm>
   <Acct><Id><IBAN>LT601010012345678901</IBAN></Id><Ccy>EUR</Ccy></Acct>
   <Bal><Tp><CdOrPrtry><Cd>OPBD</Cd></CdOrPrtry></Tp><Amt Ccy="EUR">1401498.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>2026-11-26</Dt></Dt></Bal>
   <Bal><Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp><Amt Ccy="EUR">1403716.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>2026-11-26</Dt></Dt></Bal>
   <Ntry>
    <Amt Ccy="EUR">2218.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts>BOOK</Sts><BookgDt><Dt>2026-11-26</Dt></BookgDt>
    <AcctSvcrRef>20261126001</AcctSvcrRef><BkTxCd/>
    <NtryDtls><TxDtls><RltdPties><Dbtr><Nm>Depository</Nm></Dbtr></RltdPties><RmtInf><Ustrd>Net settlement</Ustrd></RmtInf></TxDtls></NtryDtls>
   </Ntry>
  </Stmt>
 </BkToCstmrStmt>
</Document>
